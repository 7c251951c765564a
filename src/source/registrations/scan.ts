import { CFile } from '../c/file';
import type { Definition } from '../c/outline';
import { babblerScanner } from './babbler';
import { baseNodeRpcScanner } from './base-node-rpc';
import { cerebrumScanner } from './cerebrum';
import { commanderScanner } from './commander';
import { commandHandlerScanner } from './commandhandler';
import { erriezScanner } from './erriez';
import { lensScanner } from './lens';
import type { Findings, Scanner, SourceText } from './model';
import { PythonSource } from './python-source';
import { serialTalkScanner, uartRemoteScanner } from './serialtalk';
import { simpleRpcScanner } from './simplerpc';

const C_SCANNERS: Scanner<CFile>[] = [
  lensScanner,
  simpleRpcScanner,
  baseNodeRpcScanner,
  uartRemoteScanner,
  babblerScanner,
  erriezScanner,
  commanderScanner,
  commandHandlerScanner,
];

const TEMPLATE_FILE = /\.(?:tp|json)$/i;
const PYTHON_FILE = /\.py$/i;

/** Longer files are generated data, and are not searched. */
export const MAX_SOURCE_LENGTH = 2 * 1024 * 1024;

export interface Scan {
  /** By protocol id. */
  findings: Map<string, Findings>;
  definitions: Definition[];
}

/** Far cheaper than a scan. A file that fails it has no registration or setup, at most handlers. */
export function mayUseLibrary({ path, text }: SourceText): boolean {
  const scanners = TEMPLATE_FILE.test(path)
    ? [cerebrumScanner]
    : PYTHON_FILE.test(path)
      ? [serialTalkScanner]
      : C_SCANNERS;
  return scanners.some(({ sign }) => sign.test(text));
}

export function scanSource(file: SourceText): Scan {
  if (file.text.length > MAX_SOURCE_LENGTH) return { findings: new Map(), definitions: [] };
  if (TEMPLATE_FILE.test(file.path)) return scanWith([cerebrumScanner], file, []);
  if (PYTHON_FILE.test(file.path)) {
    const source = new PythonSource(file.text);
    return scanWith([serialTalkScanner], source, source.definitions);
  }
  const source = new CFile({ text: file.text, encoding: 'utf8' });
  return scanWith(C_SCANNERS, source, source.outline.definitions);
}

function scanWith<Source>(
  scanners: Scanner<Source>[],
  source: Source,
  definitions: Definition[],
): Scan {
  return { findings: new Map(scanners.map((it) => [it.protocol, it.scan(source)])), definitions };
}
