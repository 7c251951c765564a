import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { chooseProtocol } from '../../src/device/choose-protocol';
import { Device, type DeviceOptions } from '../../src/device/device';
import { erriez } from '../../src/rpc/shell/erriez';
import { buildSketch } from '../support/compilers';
import { simulatedBoard } from '../support/pty';

const QUIET = `
#include <SerialLens.h>
int moves;
int move() { return ++moves; }
LENS_EXPORT(move, "Move.");
void setup() { Serial.begin(115200); lens::begin(Serial); }
void loop() { lens::poll(); }`;

async function open(options: DeviceOptions): Promise<Device> {
  const device = new Device(options);
  onTestFinished(() => device.close());
  await device.open();
  return device;
}

it('finds a Lens board that started long ago and says nothing, and runs nothing on it', async () => {
  const { elf } = await buildSketch({ files: { 'quiet.ino': QUIET }, libraries: ['firmware'] });
  const board = await simulatedBoard(elf);
  onTestFinished(() => board.close());
  const earlier = await open({ address: board.path });
  await chooseProtocol(earlier.remote, { protocol: 'lens' });
  await earlier.remote.discover();
  await earlier.close();

  const { remote } = await open({ address: board.path });
  const steps: string[] = [];
  expect((await chooseProtocol(remote, { onProgress: (it) => steps.push(it) })).id).toBe('lens');
  expect(steps).toContain('Trying Lens');
  await remote.discover();
  expect(await remote.call('move', [])).toBe(1);
});

it('finds the demo board by listening, even after a wrong choice', async () => {
  const device = await open({ address: 'sim:demo', protocol: erriez });
  await once(device, 'events');
  expect((await chooseProtocol(device.remote, {})).id).toBe('lens');
  expect(await device.remote.discover()).not.toEqual([]);
});
