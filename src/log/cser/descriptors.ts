import type { DebugInfo } from '../../elf/debug-info';
import { ElfFile } from '../../elf/elf-file';
import { bytesToText, textToBytes } from '../../source/c-literals';
import type { LogCall } from '../../source/log-calls';
import { fileName } from '../../source/paths';
import { describeTexts, sharesLine, type Call, type Descriptor } from '../descriptor';
import type { Pragma } from '../describer';
import { expansions, joinLiterals, reconcile } from '../harvest/format-text';
import { sectionTexts } from '../harvest/section-texts';
import { spellTypes, targetOf, type DeclaredType } from './argument-types';

export const SCHEME = 'cser';

/** Our header sends the literal as it is spelled, behind this. The original sends its value. */
const SPELLED = 'cser:';

const RECORDED_CALL = /^cser (\d{1,9}) (\d+) ("(?:[^"\\]|\\.)*") ([^]*)/;
/** By the low three bits of a recorded type. The others hold its size. */
const RECORDED_KINDS = [undefined, 'bytes', 'signed', 'unsigned', 'float', 'pointer'] as const;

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
  const { line, endLine } = call;
  const place = { file, line, ...(endLine > line && { endLine }) };
  return describe(texts, { ...place, origin: 'source', types: typesOf(call) });
}

export function describePragma(pragma: Pragma): Descriptor[] {
  const { file, line, readings, targets, calls = [], sourceIsNewer } = pragma;
  const [first = ''] = readings;
  const literal = first.startsWith(SPELLED) ? joinLiterals(first.slice(SPELLED.length)) : undefined;
  const said = literal === undefined ? readings : [literal];
  const mended = calls.flatMap((call) => {
    const exact = call.format.length ? reconcile(call.format, said[0] ?? '') : undefined;
    if (exact === undefined) return [];
    const types = sourceIsNewer ? undefined : typesOf(call);
    return describe([exact, ...said], { file, line, origin: 'build', targets, types });
  });
  return mended.length ? mended : describe(said, { file, line, origin: 'build', targets });
}

/** Our header leaves two texts for each call, with one key: its place and format, and its types. */
export function describeElf(bytes: Buffer, tooLong?: () => void): Descriptor[] {
  const elf = new ElfFile(bytes);
  const texts = sectionTexts(elf, '.comment', 'cser', tooLong);
  const typesByKey = new Map<string, Set<string | undefined>>();
  for (const text of texts.filter((it) => it.startsWith('cser-types '))) {
    const numbers = text.match(/\d+/g)?.map(Number) ?? [];
    const key = numbers.splice(0, 4).join();
    const types = numbers.flatMap((code) => {
      const kind = RECORDED_KINDS[code % 8];
      return kind ? { kind, size: code >> 3 } : [];
    });
    typesByKey.set(key, (typesByKey.get(key) ?? new Set()).add(spellTypes(types)));
  }
  return texts.flatMap((text) => {
    // clang's assembler keeps the escapes that GNU's resolves.
    const plain = /^cser [\d ]+\\"/.test(text) ? text.replace(/\\(["\\])/g, '$1') : text;
    const [, line, counter, spelledFile = '', spelled = ''] = RECORDED_CALL.exec(plain) ?? [];
    const [file, format] = [spelledFile, spelled].map(joinLiterals);
    if (file === undefined || format === undefined) return [];
    const place = { file: bytesToText(file), line: Number(line), targets: [targetOf(elf)] };
    const all = typesByKey.get([line, counter, file.length + 1, format.length + 1].join());
    return [...(all ?? [])].flatMap((types) =>
      describe([format], { ...place, origin: 'elf', types }),
    );
  });
}

/** For cser's own header, which records nothing: looks the call's variables up in DWARF. */
export function describeCompiled(
  call: LogCall,
  known: Descriptor,
  elf: ElfFile,
  debug: DebugInfo,
): Descriptor[] {
  const { file, line, endLine = line } = known;
  const names = call.macro === 'cser_dbg' ? call.args.map((it) => it.map(({ text }) => text)) : [];
  // A log has one line of a call, which is the first or the last.
  const place = sharesLine(call, known) ? { ...call, file } : { file, line, endLine };
  return debug.typesAt(place, names).map((found) => {
    const types = found.map((type, index): DeclaredType | string | undefined => {
      if (call.args[index]?.every(({ kind }) => kind === 'string')) return call.types[index];
      const kind = type?.kind === 'array' || type?.kind === 'record' ? 'bytes' : type?.kind;
      return type && kind && { kind, size: type.size };
    });
    return { ...known, origin: 'elf', targets: [targetOf(elf)], types: spellTypes(types) };
  });
}

function typesOf(call: LogCall): string | undefined {
  return call.macro === 'cser_dbg' ? spellTypes(call.types) : undefined;
}

function describe(texts: readonly string[], call: Call): Descriptor[] {
  return describeTexts(SCHEME, texts, cserHash, call);
}
