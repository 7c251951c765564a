import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Editor } from './editor';
import { until } from './until';

export interface ProbeReport {
  /** The probe started before Serial Lens. */
  early: boolean;
  active: boolean;
  /** Started by Serial Lens, and still running. */
  timers: number;
  nativeModules: number;
  longestStallMs: number;
  residentBytes: number;
}

/** For an editor that was started with `probe`. */
export function readProbe(editor: Editor): Promise<ProbeReport> {
  return until('the probe', () => {
    if (!editor.hasFile('../probe.json')) return undefined;
    const report = JSON.parse(editor.readFile('../probe.json')) as ProbeReport;
    return report.active && report;
  });
}

export async function resetProbe(editor: Editor): Promise<void> {
  const request = join(editor.workspace, '../probe.reset');
  writeFileSync(request, '');
  await until('the probe to reset', () => !existsSync(request));
}
