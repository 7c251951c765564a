import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { makeVsix } from '../../scripts/setup/vsix.mjs';

/** Vitest runs this once, and only if a test that needs the package was chosen. */
export default function packageOnce(): () => void {
  const folder = mkdtempSync(join(tmpdir(), 'serial-lens-vsix-'));
  process.env.SERIAL_LENS_VSIX = makeVsix(folder);
  return () => rmSync(folder, { recursive: true, force: true });
}
