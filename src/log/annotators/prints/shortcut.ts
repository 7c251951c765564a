import { escapeRegExp } from '../../../escape-regexp';
import type { ValueType } from '../../../source/prints/model';
import type { Argument } from '../../events';
import type { Fit } from './fit';
import type { Node } from './graph';
import { toArgument } from './values';

/** The usual spellings. The walk takes the others, such as `nan`. */
const PATTERNS: Partial<Record<ValueType, string>> = {
  integer: '[-+]?\\d{1,15}',
  number: '[-+]?\\d{1,15}(?:\\.\\d+)?',
  hex: '[\\da-fA-F]+',
  blank: ' *',
};

/** One expression in place of the walk, for a start that has a single path with only numbers in it. */
export class Shortcut {
  private constructor(
    private readonly pattern: RegExp,
    private readonly types: readonly ValueType[],
    private readonly sample: Fit,
  ) {}

  /** From a path that has just fitted a line. Nothing if its start needs the walk. */
  static of(path: readonly Node[], sample: Fit): Shortcut | undefined {
    const types: ValueType[] = [];
    let source = '';
    for (const { kind, text, type, digits, isValue, isAdded, use, following } of path.slice(
      0,
      -1,
    )) {
      const [next, other] = following;
      const pattern = kind === 'text' ? escapeRegExp(text) : PATTERNS[type];
      if (!next || other || !pattern || (kind === 'text' && isValue && !isAdded)) return undefined;
      if (kind === 'value' && !isClearEnd(type, next)) return undefined;
      const isArgument =
        kind === 'value' && isValue && !isAdded && (use?.call ?? sample.call) === sample.call;
      if (isArgument) types.push(type);
      source += (digits ? `(?=[-+.\\w]{${digits}})` : '') + (isArgument ? `(${pattern})` : pattern);
    }
    const { call, start, args, free, letters, longest, isTelling } = sample;
    if (types.length !== args.length) return undefined;
    return new Shortcut(new RegExp(`${source}$`, 'y'), types, {
      call,
      start,
      args: [],
      free,
      letters,
      longest,
      isTelling,
    });
  }

  fit(line: string, at: number): Fit | undefined {
    const { pattern, types } = this;
    pattern.lastIndex = at;
    const match = pattern.exec(line);
    if (!match) return undefined;
    const args: Argument[] = [];
    for (let index = 0; index < types.length; index++) {
      const printed = match[index + 1] as string;
      args.push(types[index] === 'hex' ? toArgument('hex', printed) : +printed);
    }
    const { call, start, free, letters, longest, isTelling } = this.sample;
    return { call, start, args, free, letters, longest, isTelling };
  }
}

/** Where a value can end in only one place, the expression never has to try again. */
function isClearEnd(type: ValueType, next: Node): boolean {
  if (next.kind === 'value') return (type === 'blank') !== (next.type === 'blank');
  return !(
    type === 'blank' ? /^ / : type === 'hex' ? /^[\da-fx]/i : /^(?:\d|\.\d?$|\.\d|e[-+])/i
  ).test(next.text);
}
