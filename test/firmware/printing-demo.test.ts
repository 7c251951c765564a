import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadImage } from '../../src/transport/simulator/image';
import { newBuildFolder, run } from '../support/compilers';

test("the printing demo's image is what its task builds from its source", async () => {
  const folder = await newBuildFolder();
  cpSync('demo', folder, { recursive: true });
  const { tasks } = JSON.parse(readFileSync('demo/.vscode/tasks.json', 'utf8'));
  await run('sh', ['-c', tasks[1].command], folder);
  const [built, kept] = await Promise.all(
    [join(folder, 'build/weather.elf'), 'demo/weather.elf'].map(loadImage),
  );
  const advice = 'run the task in demo/, and copy build/weather.elf over weather.elf';
  expect(Buffer.compare(kept!.flash, built!.flash), advice).toBe(0);
});
