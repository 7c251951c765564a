import { CFile } from '../c/file';
import { tokenize, type Token } from '../c/tokens';
import type { TextFile } from '../text-file';
import { Calls } from './calls';
import { addDeclaredTypes } from './declared-types';
import { Expressions } from './expressions';
import type { PrintFile } from './model';
import { Spans } from './spans';
import { Statements } from './statements';

/** What a header gives to the files that include it. */
export interface PrintHeader extends Pick<PrintFile, 'globals' | 'types'> {
  /** Its directives alone, which are far quicker to read again for each of those files. */
  macros: Token[];
}

/** Each header comes after those that it includes. */
export function readPrints(
  name: string,
  text: TextFile,
  headers: readonly PrintHeader[] = [],
): PrintFile {
  const source = new CFile(
    text,
    'any call',
    headers.map(({ macros }) => macros),
  );
  const file: PrintFile = {
    name,
    routines: [],
    calls: new Map(),
    globals: new Map(headers.flatMap(({ globals }) => [...globals])),
    types: new Map(headers.flatMap(({ types }) => [...types])),
  };
  addDeclaredTypes(source.tokens, file.types);
  const spans = new Spans(source.tokens);
  const expressions = new Expressions(spans, file, text.encoding);
  const calls = new Calls(source, spans, expressions, file);
  new Statements(spans, source.branches, expressions, calls, file).readFile();
  return file;
}

export function readPrintHeader(file: TextFile): PrintHeader {
  const tokens = tokenize(file.text);
  const types: PrintFile['types'] = new Map();
  addDeclaredTypes(tokens, types);
  const hasStrings = /=\s*\{?\s*"/.test(file.text);
  const globals: PrintHeader['globals'] = hasStrings
    ? readPrints('', file).globals
    : new Map<string, never>();
  return { globals, types, macros: tokens.filter(({ directive }) => directive) };
}
