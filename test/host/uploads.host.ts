import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import * as vscode from 'vscode';
import { ptyPair } from '../support/pty';
import { until } from '../support/until';
import type { HostTests } from './suite';
import { rows, run, runTask, write } from './workbench';

const ROUNDS = 4;

/** `flock` opens the port exclusively as its first act, and fails at once if it is taken. */
async function withPort(
  body: (path: string, task: (label: string) => Promise<vscode.Task>) => Promise<void>,
) {
  const port = await ptyPair();
  const grab = (label: string, path: string, ...more: string[]) => ({
    label,
    type: 'process',
    command: 'flock',
    args: ['-n', path, 'echo', ...more],
    problemMatcher: [],
  });
  const tasks = [
    grab('Program', port.path, 'avrdude'),
    grab('Upload', port.path, 'by-name', '${workspaceFolder}'),
    grab('Awaiting', '${command:serialLens.releasePort}', 'awaited'),
    grab('Build', port.path, 'compiler'),
  ];
  write('.vscode/tasks.json', JSON.stringify({ version: '2.0.0', tasks }));
  const task = (label: string) =>
    until(`the task ${label}`, async () =>
      (await vscode.tasks.fetchTasks()).find(
        (it) =>
          it.name === label &&
          (label === 'Awaiting' || JSON.stringify(it.execution).includes(port.path)),
      ),
    );
  await task('Build');
  await run('connect', { address: port.path, baudRate: 9600 });
  try {
    await body(port.path, task);
  } finally {
    await run('disconnect');
    await port.close();
  }
}

const isTaken = (path: string) => spawnSync('flock', ['-n', path, 'true']).status === 1;
const reconnections = async () =>
  (await rows()).filter(({ text }) => text.startsWith('Reconnected')).length;

export default {
  async 'a task that flashes gets the port every time, and the port is taken again'() {
    await withPort(async (path, task) => {
      let expected = 0;
      for (const label of ['Program', 'Upload', 'Awaiting']) {
        for (let round = 0; round < ROUNDS; round++) {
          // The editor reports a task differently in a new terminal and in one that it uses again.
          if (round === 0) for (const terminal of vscode.window.terminals) terminal.dispose();
          assert.ok(isTaken(path));
          assert.equal(await runTask(await task(label)), 0, `${label}, round ${round}`);
          expected++;
          await until(
            'the port to be taken again',
            async () => (await reconnections()) === expected,
          );
        }
      }
      assert.equal(await runTask(await task('Build')), 1, 'any other task leaves the port alone');
    });
  },

  async 'a port that the user released stays so after an upload'() {
    await withPort(async (path, task) => {
      assert.equal(await run('releasePort'), path);
      assert.equal(await runTask(await task('Program')), 0);
      assert.equal(await reconnections(), 0);
      assert.ok(!isTaken(path));
      await run('resumePort');
      assert.ok(isTaken(path));
    });
  },
} satisfies HostTests;
