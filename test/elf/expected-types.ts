import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DebugInfo, ValueType } from '../../src/elf/debug-info';
import { PROGRAM, SOURCES } from './builds';

const CASE = /(?:SHOW\((.*?)\);(.*))? \/\/ (?:(\w+): )?(.*?)(?: unless (.*))?$/;

export function tokens(text: string): string[] {
  return text.match(/\w+|->|::|\+\+|\S/g) ?? [];
}

export function spell(type: ValueType | undefined, pointerSize: number): string {
  if (!type) return 'none';
  return type.kind === 'pointer' && type.size === pointerSize ? 'p' : `${type.kind[0]}${type.size}`;
}

/** Checks each comment of the program; see show.h. `traits` are what "unless" may name. */
export function wrongTypes(info: DebugInfo, pointerSize: number, traits: string[]): string[] {
  const cases = [...SOURCES, 'show.h', 'classes.h'].flatMap((file) =>
    readFileSync(join(PROGRAM, file), 'utf8')
      .split('\n')
      .flatMap((text, index) => {
        const match = CASE.exec(text);
        return match ? { file, line: index + 1, match } : [];
      }),
  );
  if (cases.length < 90) throw new Error(`only ${cases.length} cases were found`);
  return cases.flatMap(({ file, line, match }) => {
    const [, shown, after = '', named, expected, unless = ''] = match;
    const expression = shown ?? named ?? '';
    const place = { file, line, endLine: line, tokensAfter: tokens(after) };
    const types = info
      .typesAt(place, [tokens(expression)])
      .map(([type]) => spell(type, pointerSize));
    const found = types.sort().join(' ');
    const excused = found === 'none' && unless.split(', ').some((each) => traits.includes(each));
    return found === expected || excused
      ? []
      : `${file}:${line} ${expression}: ${found}, not ${expected}`;
  });
}
