import { bytesToText, textToBytes } from '../../source/c-literals';
import type { LogCall } from '../../source/log-calls';
import { fileName } from '../../source/paths';
import type { Descriptor } from '../descriptor';
import type { Pragma } from '../describer';
import { expansions, joinLiterals, reconcile } from '../harvest/format-text';
import { spellTypes } from './argument-types';

export const SCHEME = 'cser';

/** Our header sends the literal as it is spelled, behind this. The original sends its value. */
const SPELLED = 'cser:';

/** The id of a literal, given as bytes without the final zero. */
export function cserHash(bytes: string): number {
  let hash = 0;
  for (let index = Math.max(0, bytes.length - 255); index <= bytes.length; index++) {
    hash = Math.imul(hash, 65599) + (bytes.charCodeAt(index) || 0);
  }
  return hash >>> 0;
}

export function describeCall(call: LogCall, file: string): Descriptor[] {
  const texts =
    call.macro === 'cser_trace'
      ? [file, `./${file}`, `../${file}`, fileName(file)].map((it) =>
          textToBytes(`${it}:${call.line}`),
        )
      : expansions(call.format);
  return describe(texts, { file, line: call.line, origin: 'source', types: typesOf(call) });
}

export function describePragma({ file, line, readings, targets, calls }: Pragma): Descriptor[] {
  const [first = ''] = readings;
  const literal = first.startsWith(SPELLED) ? joinLiterals(first.slice(SPELLED.length)) : undefined;
  const said = literal === undefined ? readings : [literal];
  for (const call of calls ?? []) {
    const exact = call.format.length ? reconcile(call.format, said[0] ?? '') : undefined;
    if (exact === undefined) continue;
    const place = { file, line, origin: 'build', targets, types: typesOf(call) } as const;
    return describe([exact, ...said], place);
  }
  return describe(said, { file, line, origin: 'build', targets });
}

function typesOf(call: LogCall): string | undefined {
  return call.macro === 'cser_dbg' ? spellTypes(call.types) : undefined;
}

function describe(
  texts: readonly string[],
  place: Omit<Descriptor, 'scheme' | 'id' | 'text'>,
): Descriptor[] {
  const [likeliest, ...alternatives] = [...new Set(texts)].map((bytes) => ({
    id: cserHash(bytes),
    text: bytesToText(bytes),
  }));
  if (!likeliest) return [];
  return [{ scheme: SCHEME, ...likeliest, ...place, ...(alternatives.length && { alternatives }) }];
}
