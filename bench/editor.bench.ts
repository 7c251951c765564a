// The packaged extension in a real editor: its activation, and a flood with the panel and a plot open.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Frame } from 'playwright-core';
import { ensureCodeServer } from '../scripts/setup/install-code-server.mjs';
import { makeVsix, MAX_VSIX_BYTES } from '../scripts/setup/vsix.mjs';
import { startEditor, type Editor } from '../test/support/editor';
import { makeScratchFolder } from '../test/support/editor-launch';
import { readProbe, resetProbe } from '../test/support/probe';
import { ptyPair } from '../test/support/pty';
import { until } from '../test/support/until';
import { legend, openPanel, row } from '../test/support/views';
import { CLOCK_WRAP, FLOOD_FORMAT } from './flood-format';
import type { Row } from './row';

const RATE = 50_000;
const SECONDS = 60;
/** The baseline: a device that any monitor keeps up with. */
const CALM = { rate: 50, seconds: 15 };
const ACTIVATIONS = 5;

export default async function measure(): Promise<Row[]> {
  ensureCodeServer();
  const folder = makeScratchFolder();
  const vsix = makeVsix(folder);
  const source = `void f(int n, int temp, int sent) {\n  cser_dbg("${FLOOD_FORMAT}", n, temp, sent);\n}\n`;
  const editor = await startEditor({ vsix, probe: true, files: { 'main.c': source } });
  try {
    return [...(await activation(editor, statSync(vsix).size)), ...(await flood(editor))];
  } finally {
    await editor.close();
    rmSync(folder, { recursive: true });
  }
}

/** As "Developer: Show Running Extensions" gives it: loading the code, and `activate`. */
async function activation(editor: Editor, packageBytes: number): Promise<Row[]> {
  const { early, timers, nativeModules } = await readProbe(editor);
  assert.ok(early);
  const times: Record<string, number[]> = { 'Serial Lens': [], probe: [] };
  for (let round = 0; round < ACTIVATIONS; round++) {
    if (round > 0) await editor.reload();
    await sleep(2000);
    await editor.command('Developer: Show Running Extensions');
    for (const [name, list] of Object.entries(times)) {
      const entry = editor.page.locator('.runtime-extensions-editor .extension', { hasText: name });
      list.push(Number(/(\d+)ms/.exec(await entry.locator('.activation-time').innerText())![1]));
    }
    await editor.command('View: Close All Editors');
  }
  const [ours, bare] = Object.values(times).map((list) => percentile(list, 0.5)) as [
    number,
    number,
  ];
  await editor.openFile('main.c');
  const loaded = await until(
    'the features',
    () => /Loaded in (\d+ ms)/.exec(editor.outputChannel('Serial Lens.log'))?.[1],
  );
  const idle = `${timers} timers, ${nativeModules} native modules`;
  return [
    {
      work: 'activation',
      measured: `${ours} ms`,
      baseline: `${bare} ms, a 50-line extension`,
      target: '< 50 ms',
      holds: ours < 50,
    },
    { work: 'loading the features, at their first use', measured: loaded },
    {
      work: 'after activation',
      measured: idle,
      target: 'none',
      holds: timers + nativeModules === 0,
    },
    {
      work: 'package',
      measured: megabytes(packageBytes, 2),
      target: '< 3 MB',
      holds: packageBytes < MAX_VSIX_BYTES,
    },
  ];
}

async function flood(editor: Editor): Promise<Row[]> {
  const pty = await ptyPair();
  try {
    const panel = await openPanel(editor);
    await editor.connect(pty.path, 2_000_000);
    await panel.getByText('Nothing received yet').waitFor();
    await send(pty.devicePath, 5, 1);
    await row(panel, 'n=4 ').getByTitle('Plot temp').click();
    await until('the plot', async () => (await legend(panel)).length === 1);
    await editor.page.mouse.move(0, 0);
    const calm = await observe(editor, panel, pty.devicePath, CALM.rate, CALM.seconds);

    await editor.command('Serial Lens: Start recording');
    await editor.chooseFile('Record to', 'flood.slrec');
    await editor.statusBarItem('recording').waitFor();
    const heavy = await observe(editor, panel, pty.devicePath, RATE, SECONDS);
    await editor.screenshot('flood');
    await editor.command('Serial Lens: Stop recording');
    await row(panel, 'Saved flood.slrec').waitFor();
    const lost = RATE * SECONDS - (await countInOrder(editor.workspace, 'flood.slrec'));

    const third = heavy.memory.length / 3;
    const [middle, last] = [1, 2].map((it) =>
      Math.max(...heavy.memory.slice(it * third, (it + 1) * third)),
    ) as [number, number];
    const work = (what: string) =>
      `${RATE.toLocaleString('en')} messages a second for ${SECONDS} s: ${what}`;
    const ages = ({ ages }: typeof calm) =>
      `${Math.max(...ages)} ms (median ${percentile(ages, 0.5)}, 99% under ${percentile(ages, 0.99)})`;
    const atCalm = (figure: string) => `${figure} at ${CALM.rate} a second`;
    return [
      {
        work: work('lost from the recording'),
        measured: String(lost),
        target: '0',
        holds: lost === 0,
      },
      {
        work: work('greatest age of the newest row'),
        measured: ages(heavy),
        baseline: atCalm(ages(calm)),
        target: '< 250 ms',
        holds: Math.max(...heavy.ages) < 250,
      },
      {
        work: work('longest stall of the extension host'),
        measured: `${heavy.stallMs.toFixed(0)} ms`,
        baseline: atCalm(`${calm.stallMs.toFixed(0)} ms`),
        target: '≤ 50 ms',
        holds: heavy.stallMs <= 50,
      },
      {
        work: work('peak memory in the last 20 s'),
        measured: megabytes(last),
        baseline: `${megabytes(middle)} in the 20 s before`,
        ratio: last / middle,
        target: '≤ 1.1',
        holds: last / middle <= 1.1,
      },
    ];
  } finally {
    await pty.close();
  }
}

async function observe(editor: Editor, panel: Frame, port: string, rate: number, seconds: number) {
  await sleep(2000);
  await resetProbe(editor);
  const memory: number[] = [];
  const sampler = setInterval(
    async () => memory.push((await readProbe(editor)).residentBytes),
    500,
  );
  const ages = panel.evaluate(watchAges, { total: rate * seconds, wrap: CLOCK_WRAP });
  await send(port, rate, seconds);
  const result = { ages: await ages, memory, stallMs: (await readProbe(editor)).longestStallMs };
  clearInterval(sampler);
  return result;
}

/** Runs in the panel: in every frame, how long ago the newest row on the screen was due. */
function watchAges({ total, wrap }: { total: number; wrap: number }): Promise<number[]> {
  const newest = () =>
    /n=(\d+) temp=\S+ sent=(\d+)/.exec(
      document.querySelector('.row:last-child')?.textContent ?? '',
    );
  const before = newest()?.[0];
  const ages: number[] = [];
  return new Promise((resolve) => {
    const look = () => {
      const [text, count, sent] = newest() ?? [];
      if (text !== before && sent) ages.push((Date.now() % wrap) - Number(sent));
      if (text !== before && Number(count) === total - 1) resolve(ages);
      else requestAnimationFrame(look);
    };
    look();
  });
}

async function send(port: string, rate: number, seconds: number): Promise<void> {
  const args = [join(__dirname, 'flood.program.js'), port, String(rate), String(seconds)];
  const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
  assert.equal(code, 0);
}

/** How many of the messages 0, 1, 2, … the recording holds, in order. */
async function countInOrder(folder: string, recording: string): Promise<number> {
  const program = join(__dirname, '../../dist/node/serial-lens.js');
  const { stdout } = spawn(process.execPath, [program, 'decode', recording], { cwd: folder });
  let [count, last] = [0, -1];
  for await (const line of createInterface({ input: stdout })) {
    const number = Number(/n=(\d+) /.exec(line)?.[1]);
    if (number > last) [count, last] = [count + 1, number];
  }
  return count;
}

function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)]!;
}

function megabytes(bytes: number, digits = 0): string {
  return `${(bytes / 1e6).toFixed(digits)} MB`;
}
