import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import * as vscode from 'vscode';
import profiles from '../fixtures/formats/profiles.json';
import { ptyPair } from '../support/pty';
import { until } from '../support/until';
import type { HostTests } from './suite';
import { inWorkspace, run, write } from './workbench';

export default {
  async 'a stored profile with every key sets the port and the methods, also when connecting again'() {
    const port = await ptyPair(inWorkspace('port'));
    write('commands.ino', 'CommandOption options[] = {CommandOption("AT+GO", go)};\n');
    await vscode.workspace.getConfiguration('serialLens').update('profiles', profiles);
    const answer = String.raw`read -r line && printf 'ran %s\nOK\r\n' "$line"`;
    spawn('sh', ['-c', `exec <>"$0" >&0; while ${answer}; do :; done`, port.devicePath]);
    try {
      await run('connect', 'Everything');
      const line = String(execFileSync('stty', ['-a', '-F', port.path]));
      assert.match(line, /speed 19200 baud[^]* cstopb[^]* ixon/);
      const call = { method: 'AT+GO', args: [], device: 'Everything', quiet: true };
      assert.match(String(await until('the call', () => run('callMethod', call))), /^ran AT\+GO/);
      await run('connectAgain');
      assert.match(String(await until('a second', () => run('callMethod', call))), /^ran AT\+GO/);
    } finally {
      await run('disconnect');
      await port.close();
    }
  },
} satisfies HostTests;
