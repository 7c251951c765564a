// The demo as a user meets it, through the built command line.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { SourceIndex } from '../../src/source/registrations/source-index';
import { CLOCK_HZ } from '../../src/transport/simulator/uno';
import { jsonLines, runCli } from '../support/cli';
import { newBuildFolder } from '../support/compilers';
import { until } from '../support/until';
import { newUno, onUno, Rig } from './rig';

const ELF = resolve('demo/thermostat.elf');
const SOURCE = readFileSync('demo/thermostat.cpp', 'utf8');

test('is recognised, and lists the members that its source registers', async () => {
  const { stdout, code } = await runCli(['list', 'sim:demo', '--json']);
  const registered = new SourceIndex([{ path: 'thermostat.cpp', text: SOURCE }]).exports();
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject(registered.map(({ name, doc }) => ({ name, doc })));
});

test('its temperature follows the target', async () => {
  const { remote } = new Rig(ELF, onUno(await newUno(ELF)));
  await remote.discover();
  for (const target of [20, 17]) {
    await remote.set('target', target);
    const isNear = async () =>
      Math.abs(((await remote.get('temperature')) as number) - target) < 0.5;
    await until(`${target} degrees`, isNear);
  }
  await expect(remote.call('adjust', [20])).rejects.toThrow('must stay from 5 to 30');
});

test('a capture decodes with the ELF or the source alone, and warns of a newer source', async () => {
  const folder = await newBuildFolder();
  const capture = join(folder, 'capture.bin');
  writeFileSync(capture, (await newUno(ELF)).run(5.1 * CLOCK_HZ));
  const fromElf = await runCli(['decode', capture, '--json', '--messages', ELF]);
  const levels = new Set(jsonLines(fromElf.stdout).map(({ level, kind }) => level ?? kind));
  expect([...levels]).toEqual(['text', 'info', 'debug', 'warn', 'trace']);
  expect(await runCli(['decode', capture, '--json', '--source', resolve('demo')])).toEqual(fromElf);

  writeFileSync(join(folder, 'thermostat.cpp'), `\r\n\r\n${SOURCE.replaceAll('\n', '\r\n')}`);
  const { stderr } = await runCli(['decode', capture, '--source', folder]);
  expect(stderr.match(/runs another build/g)).toHaveLength(1);
});
