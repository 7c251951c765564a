import { placeOf, readBracketed, type Place, type Token } from './tokens';

export interface Call {
  name: string;
  args: Token[][];
  place: Place;
}

/** How many uses of one name `find` gives. It bounds the work on broken text. */
const MAX_USES = 1000;

/** Finds names and calls among a file's tokens. */
export class TokenList {
  private readonly byName = new Map<string, number[]>();

  constructor(readonly tokens: Token[]) {
    tokens.forEach(({ kind, text }, index) => {
      const known = this.byName.get(text);
      if (kind === 'name' && !known) this.byName.set(text, [index]);
      else if (known && known.length < MAX_USES) known.push(index);
    });
  }

  mentions(...names: string[]): boolean {
    return names.some((name) => this.byName.has(name));
  }

  /** The indexes of the tokens that spell this name. */
  find(name: string): readonly number[] {
    return this.byName.get(name) ?? [];
  }

  /** Each of these names with a bracketed list behind it, in the file's order. */
  calls(...names: string[]): Call[] {
    return names
      .flatMap((name) => this.find(name))
      .sort((a, b) => a - b)
      .flatMap((index) => this.callAt(index) ?? []);
  }

  callAt(index: number, brackets = '('): Call | undefined {
    const [name, open] = [this.tokens[index], this.tokens[index + 1]];
    if (!name || open?.kind !== 'mark' || !brackets.includes(open.text)) return undefined;
    const list = readBracketed(this.tokens, index + 1);
    if (!list) return undefined;
    const place = placeOf([name, this.tokens[list.close] as Token]);
    return { name: name.text, args: joinTemplateArguments(list.items), place };
  }
}

/** The comma in `scale<int, 2>` divides no arguments. */
function joinTemplateArguments(items: Token[][]): Token[][] {
  const joined: Token[][] = [];
  let open = 0;
  for (const item of items) {
    if (open > 0) joined.at(-1)?.push(...item);
    else joined.push(item);
    if (item.some(({ text }) => text === '{')) continue;
    for (const { text } of item) open += text === '<' ? 1 : text === '>' && open > 0 ? -1 : 0;
  }
  return open === 0 ? joined : items;
}
