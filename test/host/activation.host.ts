import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import type { HostTests } from './suite';

export default {
  async 'activates, and loads no native module'() {
    const extension = vscode.extensions.getExtension('serial-lens.serial-lens');
    assert.ok(extension);
    await extension.activate();
    const loaded = Object.keys(require.cache).filter((file) => file.endsWith('.node'));
    assert.deepEqual(
      loaded.filter((file) => file.startsWith(extension.extensionPath)),
      [],
    );
  },
} satisfies HostTests;
