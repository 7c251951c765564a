import { asValue } from '../../../source/prints/expressions';
import { either, hasLiteral, leavesOf, mapLeaves, value } from '../../../source/prints/model';
import type { Piece, Routine, Text } from '../../../source/prints/model';
import { fillFormat } from './formats';

/** `s += s` doubles a text. One with more pieces than this counts as any text. */
const MAX_PIECES = 200;
const ANY_TEXT: Text = [value('text')];

interface Content {
  text: Text;
  /** Nothing else is likely to have written to it: it is a parameter, or `snprintf` filled it. */
  isSure: boolean;
}

/** What the variables of one function hold at one point of it. */
export class Variables {
  private constructor(
    private readonly routine: Routine,
    private readonly rest: readonly Text[],
    private readonly contents: ReadonlyMap<string, Content>,
  ) {}

  /** Without `args`, the caller is not known. */
  static atStart(routine: Routine, args?: readonly Text[]): Variables {
    const contents = routine.parameters.flatMap((name, index) => {
      const text = args ? args[index] : [{ ...value('unknown'), isParameter: true }];
      return text ? [[name, { text, isSure: true }] as const] : [];
    });
    return new Variables(routine, args?.slice(routine.parameters.length) ?? [], new Map(contents));
  }

  with(name: string, text: Text, appends: boolean, isSure: boolean): Variables {
    const before = this.contents.get(name);
    const whole = appends ? [...(before?.text ?? ANY_TEXT), ...text] : text;
    const content = { text: bounded(whole), isSure: appends ? !!before?.isSure || isSure : isSure };
    return new Variables(this.routine, this.rest, new Map(this.contents).set(name, content));
  }

  /** After two paths meet. With `repeats`, the other one has been through a loop once. */
  merged(other: Variables, repeats = false): Variables {
    if (other === this) return this;
    const contents = new Map<string, Content>();
    for (const name of new Set([...this.contents.keys(), ...other.contents.keys()])) {
      const [a, b] = [this.contents.get(name), other.contents.get(name)];
      const [first, second] = [a?.text ?? ANY_TEXT, b?.text ?? ANY_TEXT];
      let same = 0;
      while (same < first.length && first[same] === second[same]) same++;
      const rest: Piece =
        repeats && same === first.length
          ? { kind: 'repeat', body: second.slice(same) }
          : either(first.slice(same), second.slice(same));
      const text = first === second ? first : bounded([...first.slice(0, same), rest]);
      contents.set(name, { text, isSure: !!a?.isSure && !!b?.isSure });
    }
    return new Variables(this.routine, this.rest, contents);
  }

  /** The text with no variable and no format left in it. */
  resolve(text: Text): Text {
    return mapLeaves(text, (piece) => {
      if (piece.kind === 'variable') return this.read(piece);
      if (piece.kind !== 'format') return piece;
      const args = piece.args?.map((it) => this.resolve(it)) ?? this.rest;
      return bounded(fillFormat(this.resolve(piece.format), args, piece.dialect));
    });
  }

  private read({ name, type, isAdded }: Extract<Piece, { kind: 'variable' }>): Text {
    const any = value(type, { isAdded });
    const content = this.contents.get(name);
    if (content?.isSure) {
      const typed = (it: Piece): Piece =>
        it.kind === 'value' && it.type === 'unknown' ? { ...it, type } : it;
      return asValue(content.text.length === 1 ? content.text.map(typed) : content.text);
    }
    const text = content?.text ?? this.routine.file.globals.get(name) ?? [];
    if (!hasLiteral(text) || (type !== 'text' && type !== 'unknown')) return [any];
    const known = mapLeaves(text, (it) => (it.kind === 'variable' ? value(it.type) : it));
    return [either(asValue(known), [any])];
  }
}

function bounded(text: Text): Text {
  return size(text) > MAX_PIECES ? ANY_TEXT : text;
}

function size(text: Text): number {
  const inner = (piece: Piece): readonly Text[] =>
    piece.kind === 'either' ? piece.options : piece.kind === 'repeat' ? [piece.body] : [];
  return text.flatMap(inner).reduce((sum, it) => sum + size(it), text.length);
}

/** The one text that a tag can be, if that is known. */
export function onlyText(text: Text): string | undefined {
  const [only, other] = leavesOf(text).filter((it) => it.kind === 'literal');
  return other ? undefined : only?.text;
}
