import { literalBytes } from '../c-literals';
import { MACRO_LIKE, split, upTo, wordsOf, type Word } from './heads';
import { spell, type Token } from './tokens';

interface Type {
  /** A number type such as `unsigned long`. Else absent. */
  number?: string;
  /** The name of a struct, union or class. */
  record?: string;
  /** What `[]` or `*` takes off, outermost first: `*`, `[8]`, or `[]` where no length is known. */
  layers: string[];
}

export interface Scope {
  /** A name without a type is declared, but not understood. `at` is where it becomes visible. */
  names: Map<string, { type?: Type; isTypedef?: boolean; at: number }>;
  /** Absent at the top, and where names may come from something that was not read. */
  parent?: Scope;
  /** Of a struct, union or class. */
  bases?: string[];
}

const KEYWORD =
  /^(?:void|char|short|int|long|(?:un)?signed|float|double|bool|_Bool|_Complex|__int\d+)$/;
/** Their names say more than a typedef of them, which is right for one processor only. */
const STANDARD = /^(?:u?int\d+_t|size_t)$/;
const ARDUINO = /^(?:byte|boolean)$/;
const STATEMENT = /^(?:return|goto|delete|throw|new|sizeof|co_\w+)$/;
/** On the letters of `letterOf`: what gives the type, pointers, the name, and array lengths. */
const DECLARATIONS = [/^([:KTMN].*?)([*&]*)([TN])(\[*)M*$/, /^([:KTMN].*?)([*&]*)(M)(\[*)M*$/];
const MAX_DEPTH = 16;

/** The types of variables. It is no compiler: what it does not understand has no type. */
export class Types {
  /** Two records with one name hide each other. */
  readonly records = new Map<string, Scope | undefined>();

  constructor(private readonly encoding: 'utf8' | 'latin1') {}

  /** Of a variable, or a part of one such as `*p` or `a[i].b->c`. */
  typeOf(expression: readonly Token[], scope: Scope, at: number): string | undefined {
    const words = wordsOf(expression).flatMap((it) =>
      it.text === '(' && it.inner?.length === 1 ? it.inner : it,
    );
    const start = words.findIndex(({ text }) => text !== '*');
    let type = this.find(words[start]?.text ?? '', scope, at)?.type;
    for (let index = start + 1; type && index < words.length; index++) {
      const { text } = words[index] as Word;
      if (text === '[' || text === '->') type = elementOf(type);
      else if (text !== '.') return undefined;
      if (text === '[') continue;
      const owner = type?.layers.length === 0 ? this.records.get(type.record ?? '') : undefined;
      type = this.member(words[++index]?.text ?? '', owner)?.type;
    }
    for (let stars = start; type && stars > 0; stars--) type = elementOf(type);
    const [layer = '', ...more] = type?.layers ?? [];
    if (layer === '*' || layer === '[]') return layer;
    return type?.number && more.length === 0 ? type.number + layer : undefined;
  }

  /** Adds what a statement or a parameter declares, if anything. */
  declare(words: Word[], scope: Scope, at: number, isParameter = false): void {
    if (STATEMENT.test(words[0]?.text ?? '') || /^(?:[=.]|->)$/.test(words[1]?.text ?? '.')) return;
    let shared: Word[] = [];
    for (const item of split(words, ',')) {
      const all = [...shared, ...upTo(item, '=', ':', '{')];
      // As in `void (*run)()`, `auto [a, b]` and `using board::level`.
      const odd = all.flatMap(({ text, inner = [] }, index) => {
        const isPointer = text === '(' && /[*&]/.test(spell(inner)) && all[index + 1]?.inner;
        const isBinding = text === '[' && /^(?:auto|&)$/.test(all[index - 1]?.text ?? '');
        return isPointer || isBinding ? inner : text === 'using' ? all.slice(-1) : [];
      });
      for (const { text } of odd) scope.names.set(text, { at });

      const parts = all.filter(({ text, inner }) => !(text === '(' && inner));
      const letters = parts.map((_, index) => this.letterOf(parts, index, scope, at)).join('');
      const match = DECLARATIONS.map((it) => it.exec(letters)).find((it) =>
        /[KTMN<]$/.test(it?.[1] ?? ''),
      );
      if (!match && odd.length === 0) return;
      const [, specifier = letters, marks = '', , lengths = ''] = match ?? [];
      if (shared.length === 0) shared = parts.slice(0, specifier.length);
      if (!match) continue;

      const index = specifier.length + marks.length;
      const name = parts[index] as Word;
      const base = this.baseOf(parts.slice(0, specifier.length), specifier, scope, at);
      const layers = [
        ...parts.slice(index + 1, index + 1 + lengths.length).map((it) => this.lengthOf(it, item)),
        ...marks.replaceAll('&', ''),
        ...base.layers,
      ].slice(0, MAX_DEPTH);
      if (isParameter && layers.length && !marks.includes('&')) layers[0] = '*';
      const isPlain = /^[:KTMN]*$/.test(specifier) && all[all.indexOf(name) + 1]?.text !== '(';
      const type = isPlain ? { ...base, layers } : undefined;
      // Two declarations in one scope stand in branches of an #if, and either may be built.
      const other = scope.names.get(name.text);
      const differs = other && JSON.stringify(other.type) !== JSON.stringify(type);
      const isTypedef = parts.some(({ text }) => text === 'typedef');
      scope.names.set(name.text, {
        type: differs ? undefined : type,
        isTypedef,
        at: other?.at ?? at,
      });
      // Of `uint8_t LEVEL UNUSED`, either may be the variable.
      if (match[3] === 'M')
        for (const { text } of parts.slice(index + 1)) scope.names.set(text, { at });
    }
  }

  /** K a type's keyword, T a known type, M like a macro, N another name; a mark is itself. */
  private letterOf(words: Word[], index: number, scope: Scope, at: number): string {
    const { kind, text, inner } = words[index] as Word;
    if (kind !== 'name') return text === '::' ? ':' : inner || '*&'.includes(text) ? text : '?';
    if (KEYWORD.test(text)) return 'K';
    return this.named(words, index, scope, at) ? 'T' : MACRO_LIKE.test(text) ? 'M' : 'N';
  }

  private named(words: Word[], index: number, scope: Scope, at: number): Type | undefined {
    const [before, name] = [words[index - 1]?.text ?? '', words[index]?.text ?? ''];
    if (STANDARD.test(name)) return { number: name, layers: [] };
    if (before === '::' || before === 'enum') return undefined;
    if (/^(?:struct|union|class)$/.test(before)) return { record: name, layers: [] };
    const found = this.find(name, scope, at);
    if (found) return found.isTypedef ? found.type : undefined;
    if (ARDUINO.test(name)) return { number: name, layers: [] };
    return this.records.has(name) ? { record: name, layers: [] } : undefined;
  }

  /** Other names may stand before the type, as `static` and `__IO` do. */
  private baseOf(words: Word[], letters: string, scope: Scope, at: number): Type {
    const keywords = /^[MN]*(K+)$/.exec(letters)?.[1]?.length;
    const number =
      keywords &&
      words
        .slice(-keywords)
        .map(({ text }) => text)
        .join(' ');
    if (number) return { number, layers: [] };
    const named = /^[:MN]*T$/.test(letters) && this.named(words, words.length - 1, scope, at);
    return named || { layers: [] };
  }

  /** Of `[8]`, `[(8u)]`, or `[] = "text"`. */
  private lengthOf({ inner = [] }: Word, declarator: Word[]): string {
    const [equals, value] = declarator.slice(-2);
    if (inner.length === 0 && equals?.text === '=' && value?.kind === 'string') {
      return `[${literalBytes(value.text, this.encoding).length + 1}]`;
    }
    return `[${Number(/^\(*([1-9]\d*|0x[\da-f]+)[ul]*\)*$/i.exec(spell(inner))?.[1]) || ''}]`;
  }

  private find(name: string, from: Scope, at: number): Found {
    for (let scope: Scope | undefined = from; scope; scope = scope.parent) {
      // A method also sees the members that are declared after it.
      const found = scope.bases ? this.member(name, scope) : scope.names.get(name);
      if (found && (scope.bases || found.at <= at)) return found;
    }
    return undefined;
  }

  /** A base class that was not read may have any member. */
  private member(name: string, record: Scope | undefined, seen = new Set<Scope>()): Found {
    if (!record || seen.size > MAX_DEPTH) return { at: 0 };
    if (seen.has(record)) return undefined;
    seen.add(record);
    const inherited = (): Found[] =>
      (record.bases ?? []).map((base) => this.member(name, this.records.get(base), seen));
    return record.names.get(name) ?? inherited().find(Boolean);
  }
}

type Found = ReturnType<Scope['names']['get']>;

/** `[]` and `*` on a class call its own operators, which may give anything. */
function elementOf(type: Type): Type | undefined {
  return type.layers.length ? { ...type, layers: type.layers.slice(1) } : undefined;
}
