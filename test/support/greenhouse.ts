import { readFileSync } from 'node:fs';
import type { WorkspaceOptions } from './editor-launch';

/** A workspace whose firmware logs with cser, and builds with one task that has no matcher. */
export const GREENHOUSE = {
  copy: 'test/fixtures/greenhouse',
  files: {
    'lib/cser_dbg.h': readFileSync('firmware/src/cser_dbg.h'),
    'lib/cser_dbg.c': readFileSync('firmware/src/cser_dbg.c'),
  },
} satisfies WorkspaceOptions;
