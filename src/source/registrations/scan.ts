import { CSource } from './c-source';
import { outline } from './c-definitions';
import type { Definition, Findings, Scanner, SourceText } from './model';
import { simpleRpcScanner } from './simplerpc';

const C_SCANNERS: Scanner<CSource>[] = [simpleRpcScanner];

/** The files that can hold registrations or their handlers. */
export const SOURCE_EXTENSIONS = ['c', 'cc', 'cpp', 'cxx', 'h', 'hh', 'hpp', 'ino', 'pde', 'py'];

/** Longer files are generated data, and are not searched. */
export const MAX_SOURCE_LENGTH = 2 * 1024 * 1024;

export interface Scan {
  /** By protocol id. */
  findings: Map<string, Findings>;
  definitions: Definition[];
}

export function scanSource({ path, text }: SourceText): Scan {
  const source = new CSource(path, text.length > MAX_SOURCE_LENGTH ? '' : text);
  return {
    findings: new Map(C_SCANNERS.map((scanner) => [scanner.protocol, scanner.scan(source)])),
    definitions: outline(source.tokens).definitions,
  };
}
