import type { Token } from '../c/tokens';
import type { PrintFile, ValueType } from './model';

const TYPES: [RegExp, ValueType | 'port'][] = [
  [/^(?:u?int\d*(?:_t)?|long|short|unsigned|byte|word|size_t|bool|boolean)$/, 'integer'],
  [/^(?:float|double)$/, 'number'],
  [/^(?:char|String|string|string_view|__FlashStringHelper)$/, 'text'],
  [/^(?:Print|Stream|\w*Serial|Serial_|Uart|USBCDC|HWCDC)$/, 'port'],
  [/^auto$/, 'unknown'],
];
const BETWEEN = new Set(['*', '&', 'const', 'PROGMEM']);

/**
 * Adds what each variable, member and function is declared as. Names are not told apart by
 * scope, so one that has two types has none.
 */
export function addDeclaredTypes(tokens: readonly Token[], types: PrintFile['types']): void {
  const byWord = new Map<string, ValueType | 'port' | undefined>();
  const typeOf = (word: string): ValueType | 'port' | undefined => {
    if (!byWord.has(word)) byWord.set(word, TYPES.find(([it]) => it.test(word))?.[1]);
    return byWord.get(word);
  };
  tokens.forEach(({ kind, text }, index) => {
    const type = kind === 'name' && typeOf(text);
    if (!type) return;
    let at = index + 1;
    while (BETWEEN.has(tokens[at]?.text ?? '')) at++;
    if (tokens[at + 1]?.text === '::') at += 2;
    // The loop takes `float x, y, z;`.
    for (; tokens[at]?.kind === 'name' && !typeOf((tokens[at] as Token).text); at += 2) {
      const name = (tokens[at] as Token).text;
      types.set(name, joined(types.get(name) ?? type, type));
      if (tokens[at + 1]?.text !== ',' || !/^[,;=]$/.test(tokens[at + 3]?.text ?? '')) break;
    }
  });
}

function joined(a: ValueType | 'port', b: ValueType | 'port'): ValueType | 'port' {
  if (a === b) return a;
  return [a, b].every((it) => it === 'integer' || it === 'number') ? 'number' : 'unknown';
}
