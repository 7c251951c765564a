import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { cserHash } from '../../src/log/cser/descriptors';
import { hashed, int32 } from '../log/streams';
import { until } from '../support/until';
import type { HostTests } from './suite';
import {
  extension,
  inWorkspace,
  rows,
  rowWith,
  run,
  runTask,
  shellTask,
  withDevice,
  write,
} from './workbench';

const FLAGS = `-c -o /dev/null -DCSER_DBG_HASH_MODE -I'${join(extension.extensionPath, 'firmware/src')}'`;

/** A macro hides the text, so that only a compiler can tell it. */
function writeSource(name: string, text: string): string {
  const lines = [
    '#include "cser_dbg.h"',
    '#define SAY(x) x " %d"',
    `void f(int n) { cser_dbg(SAY("${text}"), n); }`,
  ];
  write(name, lines.join('\n'));
  return name;
}

function inNewTerminal(task: vscode.Task): vscode.Task {
  task.presentationOptions = { panel: vscode.TaskPanelKind.New };
  return task;
}

const problems = (source: string) =>
  vscode.languages.getDiagnostics().flatMap(([, all]) => all.filter((it) => it.source === source));

async function withMatcher(compiler: string): Promise<void> {
  const file = writeSource(`${compiler}.c`, `by ${compiler}`);
  await runTask(inNewTerminal(shellTask(compiler, `${compiler} ${FLAGS} ${file}`, ['$cser'])));
  await withDevice(async (device) => {
    device.write(hashed(`by ${compiler} %d`, int32(7)));
    assert.deepEqual(pick(await rowWith(`by ${compiler} 7`)), { kind: 'message', file, line: 3 });
  });
  await until('the Problems view to be clear', () => problems('cser').length === 0);
}

const pick = ({ kind, file, line }: { kind: string; file?: string; line?: number }) => ({
  kind,
  file,
  line,
});

/** Two texts with one id, by a birthday search. */
function collidingTexts(): [string, string] {
  const seen = new Map<number, string>();
  for (let count = 1; ; count++) {
    const text = `state ${(Math.imul(count, 2654435761) >>> 0).toString(36)}${count % 97}`;
    const other = seen.get(cserHash(text));
    if (other) return [other, text];
    seen.set(cserHash(text), text);
  }
}

export default {
  async "$cser takes gcc's descriptors in the window's first task, and leaves no problem"() {
    await extension.activate();
    await withMatcher('gcc');
  },

  "$cser takes clang's": () => withMatcher('clang'),

  async 'a message that came too early is decoded by a later build, even one that fails'() {
    await withDevice(async (device) => {
      device.write(hashed('early %d', int32(0x0102)));
      assert.match((await rowWith('02 01 00 00')).text, /^0x[\da-f]{8}: /);
      await runTask(shellTask('opens a terminal', 'true'));
      const file = writeSource('early.c', 'early');
      assert.equal(await runTask(shellTask('fails', `gcc ${FLAGS} ${file} && gcc missing.c`)), 1);
      assert.deepEqual(pick(await rowWith('early 258')), { kind: 'message', file, line: 3 });
      assert.equal((await rows()).filter(({ kind }) => kind === 'unknown').length, 0);
    });
  },

  async 'a build typed into a terminal is read'() {
    const terminal = vscode.window.createTerminal({ shellPath: 'bash' });
    await until('shell integration', () => terminal.shellIntegration);
    terminal.sendText(`gcc ${FLAGS} ${writeSource('typed.c', 'typed')}`);
    await withDevice(async (device) => {
      device.write(hashed('typed %d', int32(1)));
      await rowWith('typed 1');
    });
    terminal.dispose();
  },

  async "a watched build log is read, as PowerShell's > saves it"() {
    const file = writeSource('logged.c', 'logged');
    const log = execSync(`gcc -fdiagnostics-color=always ${FLAGS} ${file} 2>&1`, {
      cwd: inWorkspace('.'),
    });
    await withDevice(async (device) => {
      device.write(hashed('logged %d', int32(2)));
      write('build.log', Buffer.from(`\ufeff${String(log).replaceAll('\n', '\r\n')}`, 'utf16le'));
      await rowWith('logged 2');
    });
  },

  async 'a Lens ELF that appears in a build folder is read, with no source and no terminal'() {
    const hasMessage = async () => {
      await run('exportCatalog', 'exported.json');
      return readFileSync(inWorkspace('exported.json'), 'utf8').includes('only in the ELF');
    };
    assert.equal(await hasMessage(), false);
    const library = join(extension.extensionPath, 'firmware/src');
    const elf = write('.pio/build/native/firmware.elf', '');
    execSync(`gcc -I'${library}' -o '${elf}' '${library}'/lens/*.c -x c - 2>&1`, {
      input: '#include <SerialLens.h>\nint main(void) { LENS_INFO("only in the ELF"); }\n',
    });
    await until("the ELF's messages", hasMessage);
  },

  async 'two texts with one id are a problem until one is reworded'() {
    const [one, other] = collidingTexts();
    const source = (second: string) =>
      `void f() {\n  cser_dbg("${one}");\n  cser_dbg("${second}");\n}\n`;
    write('collision.c', source(other));
    const found = await until(
      'the collision',
      () => problems('Serial Lens').length === 2 && problems('Serial Lens'),
    );
    assert.deepEqual(found.map(({ range }) => range.start.line).sort(), [1, 2]);
    assert.ok(found.every(({ message }) => message.includes(one) && message.includes(other)));
    write('collision.c', source('something else'));
    await until('the collision to go', () => problems('Serial Lens').length === 0);
    rmSync(inWorkspace('collision.c'));
  },

  async 'a capture file is decoded'() {
    await run('openRecording', write('capture.bin', hashed('by gcc %d', int32(-5))));
    await rowWith('by gcc -5');
    await run('disconnect');
  },
} satisfies HostTests;
