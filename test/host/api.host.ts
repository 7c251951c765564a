import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import type * as library from '../../src/index';
import { until } from '../support/until';
import type { HostTests } from './suite';
import { extension, rowWith, run, withDevice } from './workbench';

export default {
  async 'every declared command exists'() {
    await extension.activate();
    const registered = await vscode.commands.getCommands();
    const declared: { command: string }[] = extension.packageJSON.contributes.commands;
    assert.deepEqual(
      declared.filter(({ command }) => !registered.includes(command)),
      [],
    );
  },

  async 'other extensions get the library'() {
    const { connect } = (await extension.activate()) as typeof library;
    const device = await connect('sim:demo');
    try {
      assert.equal(await device.methods.adjust!(1.5), 22.5);
    } finally {
      await device.close();
    }
  },

  async '"Call method" takes the arguments of a key binding, and gives the result'() {
    await run('connectDemo');
    const call = (method: string, ...args: unknown[]) =>
      run('callMethod', { method, args, quiet: true });
    assert.equal(await until('the methods', () => call('target')), 21);
    assert.equal(await call('adjust', -2), 19);
    await call('target', 25);
    assert.equal(await call('target'), 25);
    assert.equal(await call('adjust', 50), undefined);
    assert.equal((await rowWith('adjust(50)')).kind, 'failure');
    await run('disconnect');
  },

  async '"Send text" takes a key binding\'s text as it is'() {
    await withDevice(async (device) => {
      let heard = '';
      device.on('data', (bytes) => (heard += bytes));
      await run('send', 'go\r');
      await until('the text', () => heard !== '');
      assert.equal(heard, 'go\r');
    });
  },
} satisfies HostTests;
