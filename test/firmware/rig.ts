/* The host's real decoder and client, on a line to test firmware that may damage bytes. */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import type { DeviceEvent } from '../../src/device/events';
import { Remote } from '../../src/device/remote';
import { Catalog } from '../../src/log/catalog';
import { LogDecoder } from '../../src/log/decoder';
import { describeElf } from '../../src/log/lens/descriptors';
import { lens } from '../../src/rpc/lens';
import { loadImage } from '../../src/transport/simulator/image';
import { CLOCK_HZ, Uno } from '../../src/transport/simulator/uno';
import { until } from '../support/until';
import { decodeWith } from './decode';

export { decodeWith };

export type Filter = (bytes: Uint8Array) => Uint8Array;

/** Starts a device that hands its output to `receive`, and gives the way to write to it. */
export type Start = (receive: (bytes: Uint8Array) => void) => (bytes: Uint8Array) => void;

export class Rig {
  readonly events: DeviceEvent[] = [];
  readonly remote: Remote;
  toDevice: Filter = (bytes) => bytes;
  toHost: Filter = (bytes) => bytes;

  constructor(elf: string, start: Start) {
    const report = (event: DeviceEvent): void => void this.events.push(event);
    this.remote = new Remote({ protocol: lens, timeoutMs: 60_000 }, { report, changed: () => {} });
    const decoder = new LogDecoder({
      catalog: new Catalog(describeElf(readFileSync(elf))),
      emit: report,
      packet: (packet) => this.remote.receivePacket(packet),
    });
    const write = start((bytes) => decoder.push(this.toHost(bytes)));
    this.remote.attach({
      bootMs: 0,
      passOn: () => {},
      write: async (bytes) => write(this.toDevice(bytes)),
    });
    onTestFinished(() => this.remote.detach('the test is over'));
  }

  of<Kind extends DeviceEvent['kind']>(kind: Kind): Extract<DeviceEvent, { kind: Kind }>[] {
    return this.events.filter((it): it is Extract<DeviceEvent, { kind: Kind }> => it.kind === kind);
  }

  texts(): string[] {
    return this.of('message').map(({ text }) => text);
  }

  async logged(text: string): Promise<void> {
    await until(`the message "${text}"`, () => this.texts().includes(text));
  }
}

export function onPipes(command: string, args: string[] = []): Start {
  return (receive) => {
    const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdin.on('error', () => {});
    child.stdout.on('data', receive);
    return (bytes) => child.stdin.write(bytes);
  };
}

export function onQemu(elf: string): Start {
  const machine = ['-M', 'microbit', '-nodefaults', '-display', 'none', '-serial', 'stdio'];
  return onPipes('qemu-system-arm', [...machine, '-kernel', elf]);
}

export async function newUno(elf: string): Promise<Uno> {
  return new Uno(await loadImage(elf));
}

/** Runs it as fast as it goes. */
export function onUno(uno: Uno): Start {
  return (receive) => {
    const step = (): void => {
      receive(uno.run(CLOCK_HZ / 4000));
      next = setImmediate(step);
    };
    let next = setImmediate(step);
    onTestFinished(() => clearImmediate(next));
    return (bytes) => uno.send(bytes);
  };
}

/** All that a sketch logs in its first moments. */
export async function eventsOf(elf: string, seconds = 0.1): Promise<DeviceEvent[]> {
  const output = (await newUno(elf)).run(seconds * CLOCK_HZ);
  return decodeWith(elf, output);
}
