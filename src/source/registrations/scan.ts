import { babblerScanner } from './babbler';
import { baseNodeRpcScanner } from './base-node-rpc';
import { outline } from './c-definitions';
import { CSource } from './c-source';
import { cerebrumScanner } from './cerebrum';
import { commanderScanner } from './commander';
import { commandHandlerScanner } from './commandhandler';
import { erriezScanner } from './erriez';
import type { Definition, Findings, Scanner, SourceText } from './model';
import { PythonSource } from './python-source';
import { serialTalkScanner, uartRemoteScanner } from './serialtalk';
import { simpleRpcScanner } from './simplerpc';

const C_SCANNERS: Scanner<CSource>[] = [
  simpleRpcScanner,
  baseNodeRpcScanner,
  uartRemoteScanner,
  babblerScanner,
  erriezScanner,
  commanderScanner,
  commandHandlerScanner,
];

const C_EXTENSIONS = ['c', 'cc', 'cpp', 'cxx', 'h', 'hh', 'hpp', 'ino', 'pde'];

/** The files that can hold registrations or their handlers. The last two are Cerebrum's. */
export const SOURCE_EXTENSIONS = [...C_EXTENSIONS, 'py', 'tp', 'json'];

/** Longer files are generated data, and are not searched. */
export const MAX_SOURCE_LENGTH = 2 * 1024 * 1024;

export interface Scan {
  /** By protocol id. */
  findings: Map<string, Findings>;
  definitions: Definition[];
}

export function scanSource(file: SourceText): Scan {
  if (file.text.length > MAX_SOURCE_LENGTH) return { findings: new Map(), definitions: [] };
  if (/\.(?:tp|json)$/i.test(file.path)) return scanWith([cerebrumScanner], file, []);
  if (/\.py$/i.test(file.path)) {
    const source = new PythonSource(file.text);
    return scanWith([serialTalkScanner], source, source.definitions);
  }
  const source = new CSource(file.text);
  return scanWith(C_SCANNERS, source, outline(source.tokens).definitions);
}

function scanWith<Source>(scanners: Scanner<Source>[], source: Source, definitions: Definition[]): Scan {
  return { findings: new Map(scanners.map((it) => [it.protocol, it.scan(source)])), definitions };
}
