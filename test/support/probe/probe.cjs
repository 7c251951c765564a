/* eslint-disable @typescript-eslint/no-require-imports -- the editor loads it as it is */
// Starts before Serial Lens in the same extension host, and reports to probe.json beside the workspace.
const { createHook } = require('node:async_hooks');
const { existsSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { monitorEventLoopDelay } = require('node:perf_hooks');
const vscode = require('vscode');

const OURS = /serial-lens\.serial-lens/;

exports.activate = () => {
  const file = (name) => join(vscode.workspace.workspaceFolders[0].uri.fsPath, '..', name);
  const early = !vscode.extensions.getExtension('serial-lens.serial-lens').isActive;
  const timers = new Set();
  Error.stackTraceLimit = 30;
  const hook = createHook({
    init(_id, type, _trigger, timer) {
      const [caller = ''] = type === 'Timeout' ? callers() : [];
      if (OURS.test(caller)) timers.add(timer);
    },
  }).enable();
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();

  setInterval(() => {
    // Asked for before a measurement, which the hook would slow.
    if (existsSync(file('probe.reset'))) {
      hook.disable();
      delays.reset();
      rmSync(file('probe.reset'));
    }
    const report = {
      early,
      active: vscode.extensions.getExtension('serial-lens.serial-lens').isActive,
      timers: [...timers].filter((timer) => !timer._destroyed).length,
      nativeModules: Object.keys(require.cache).filter((it) => OURS.test(it) && /\.node$/.test(it))
        .length,
      longestStallMs: delays.max / 1e6,
      residentBytes: process.memoryUsage.rss(),
    };
    writeFileSync(file('probe.part'), JSON.stringify(report));
    renameSync(file('probe.part'), file('probe.json'));
  }, 250);
};

/** The stack's frames outside Node and this file. */
function callers() {
  return new Error().stack
    .split('\n')
    .slice(1)
    .filter((frame) => !/node:|probe\.cjs/.test(frame));
}
