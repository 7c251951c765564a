import { fileName, isSameFile } from '../../source/paths';
import { sharesLine, TARGETS, type Descriptor, type Target } from '../descriptor';
import { splitMessage, type SplitMessage } from '../printf/compile';
import { formatSlots, parseFormat, spellConversion } from '../printf/parse';
import { declaredType } from './argument-types';
import { findLayouts, type Layout, type Layouts } from './layouts';

/** One way to put a packet into words. */
export interface Reading extends SplitMessage {
  layout: Layout;
  /** The format as the calls have it. */
  text: string;
  /** The same, unless a conversion cannot show its argument. */
  format: string;
  /** The calls that would send the packet like this. */
  calls: Descriptor[];
  /** It follows declared types, and not just the format. */
  isTyped: boolean;
  /** Unless its types are certain: the other ways in which the bytes may be meant. */
  rivals?: readonly Layout[];
}

/** The readings of `length` bytes of arguments. `known` are the catalogue's calls with this text. */
export function findReadings(
  text: string,
  known: readonly Descriptor[],
  length: number,
  target?: Target,
): Reading[] {
  const slots = formatSlots(text);
  const calls = bestKnown(known);
  const layoutsOf = (call?: Descriptor, types?: string): Layouts =>
    findLayouts(slots, target ? [target] : (call?.targets ?? TARGETS), length, types);

  const readings = new Map<string, Reading>();
  const add = (call?: Descriptor, types?: string): void => {
    const { likely, possible, agreed } = layoutsOf(call, types);
    // The source's types count if the format or an ELF file confirms them, and were the build's.
    const isCertain =
      isWhole(types) &&
      types === call?.types &&
      ((agreed && call.origin === 'build') || known.some((it) => confirms(it, call)));
    for (const layout of likely) {
      const key = JSON.stringify([layout, !types]);
      const format = formatFor(text, layout);
      const reading = readings.get(key) ?? {
        ...splitMessage(format),
        ...{ layout, text, format, calls: [], isTyped: !!types, rivals: undefined },
      };
      if (call) reading.calls.push(call);
      if (!isCertain) reading.rivals = possible.filter((it) => !isSame(it, layout));
      readings.set(key, reading);
    }
  };
  for (const call of calls) add(call, call.types ?? typesInSource(call, known));
  // No declared types fill the packet, so the device runs a build that is not known.
  if (readings.size === 0) for (const call of calls.length ? calls : [undefined]) add(call);
  return [...readings.values()];
}

/** The builds' calls, or else the source's, without what an ELF file tells better. */
function bestKnown(known: readonly Descriptor[]): readonly Descriptor[] {
  const built = known.filter(({ origin }) => origin !== 'source');
  const calls = built.filter((call, index) => {
    if (call.origin === 'elf') return true;
    const inElf = built.filter((it) => confirms(it, call));
    // Output between two ELF files that matches neither is that of a build that failed.
    const [isOlder, isNewer] = [-1, 1].map((side) =>
      inElf.some((it) => Math.sign(built.indexOf(it) - index) === side),
    );
    return !(isOlder && isNewer) && !inElf.some((it) => sharesLine(it, call));
  });
  return calls.length > 0 ? calls : known;
}

/** Whether `exact` is from an ELF file, and has the types that `call` has, as far as it has any. */
function confirms(exact: Descriptor, call: Descriptor): boolean {
  if (exact.origin !== 'elf' || !isWhole(exact.types) || !isSameFile(exact.file, call.file)) {
    return false;
  }
  const [target = '32-bit'] = exact.targets ?? [];
  const names = call.types?.split(',') ?? [];
  return exact.types.split(',').every((name, index) => {
    const [a, b] = [name, names[index] ?? '?'].map((it) => declaredType(it, target));
    return !b || (a?.size === b.size && (a.kind === b.kind || b.kind === 'char'));
  });
}

function isWhole(types: string | undefined): types is string {
  return types?.includes('?') === false;
}

/** Today's source is only a hint, and none at all once the call has moved. */
function typesInSource(call: Descriptor, known: readonly Descriptor[]): string | undefined {
  const there = known.filter(
    (it) =>
      it.origin === 'source' && sharesLine(it, call) && fileName(it.file) === fileName(call.file),
  );
  return (there.find((it) => isSameFile(it.file, call.file)) ?? there[0])?.types;
}

function isSame(a: Layout, b: Layout): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** A float under `%d` is shown as under `%g`. */
function formatFor(text: string, layout: Layout): string {
  const slots = formatSlots(text);
  const isMisfit = (index: number): boolean =>
    layout[index]?.kind === 'float' && slots[index]?.kind !== 'float';
  if (!slots.some((_, index) => isMisfit(index))) return text;
  let slot = -1;
  const pieces = parseFormat(text).map((piece) => {
    if (typeof piece === 'string') return piece.replaceAll('%', '%%');
    slot += formatSlots(spellConversion(piece)).length;
    return spellConversion(isMisfit(slot) ? { ...piece, length: '', letter: 'g' } : piece);
  });
  return pieces.join('');
}
