import { ElfFile } from '../../elf/elf-file';
import { bytesToText, textToBytes } from '../../source/c-literals';
import type { LogCall } from '../../source/log-calls';
import { withoutRootName } from '../../source/paths';
import { describeTexts, type Call, type Descriptor } from '../descriptor';
import { LEVELS, type Level } from '../events';
import type { Pragma } from '../describer';
import { sectionTexts } from '../harvest/section-texts';
import { expansions, joinLiterals, reconcile } from '../harvest/format-text';

export const SCHEME = 'lens';
export const MACROS = LEVELS.map((level) => `LENS_${level.toUpperCase()}`);

const HASHED_BYTES = 128;
const MARK = `lens:(${LEVELS.join('|')}):`;
const PRAGMA_TEXT = new RegExp(`^${MARK}([^]*)`);
const ELF_ENTRY = new RegExp(`^([^]*?):(\\d{1,9}):${MARK}([^]*)`);

/** The id of a format, given as bytes. */
export function lensId(level: Level, bytes: string): number {
  let sum = 0;
  for (let index = Math.min(bytes.length, HASHED_BYTES) - 1; index >= 0; index--) {
    sum = Math.imul(sum + bytes.charCodeAt(index), 65599);
  }
  return (sum + 8 * bytes.length + LEVELS.indexOf(level)) >>> 0;
}

export function describeCall(call: LogCall, file: string): Descriptor[] {
  const level = LEVELS[MACROS.indexOf(call.macro)] as Level;
  const { line } = call;
  // A call inside a macro gets the line at which that macro is used.
  const endLine = call.inMacro ? 0 : call.endLine;
  return describe(level, expansions(call.format), { file, line, endLine, origin: 'source' });
}

export function describePragma({ file, line, readings, calls = [] }: Pragma): Descriptor[] {
  const [, level, spelled = ''] = PRAGMA_TEXT.exec(readings[0] ?? '') ?? [];
  const said = level && joinLiterals(spelled);
  if (said === undefined) return [];
  // Compilers and terminals mangle tabs and non-ASCII bytes, which the source still has.
  const exact = calls.flatMap(({ format }) => reconcile(format, said) ?? []).slice(0, 1);
  const texts = said.length > (exact[0]?.length ?? 0) ? [said, ...exact] : [...exact, said];
  // A log that was saved in an 8-bit code page no longer has the UTF-8 that was compiled.
  texts.push(textToBytes(bytesToText(said)));
  return describe(level as Level, texts, { file, line, origin: 'build' });
}

export function describeElf(elf: Buffer, tooLong?: () => void): Descriptor[] {
  return sectionTexts(new ElfFile(elf), '.lens', ':lens:', tooLong).flatMap((entry) => {
    const [, file = '', line, level, spelled = ''] = ELF_ENTRY.exec(entry) ?? [];
    const text = joinLiterals(spelled);
    if (!level || text === undefined) return [];
    const place = {
      file: withoutRootName(bytesToText(file)),
      line: Number(line),
      origin: 'elf',
    } as const;
    return describe(level as Level, [text], place);
  });
}

function describe(level: Level, texts: readonly string[], call: Call): Descriptor[] {
  return describeTexts(SCHEME, texts, (bytes) => lensId(level, bytes), { ...call, level });
}
