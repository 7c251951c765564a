import type { Call, CFile } from '../c/file';
import { spell, type Token } from '../c/tokens';
import { handlerName } from './handlers';
import type { Registration, Scanner } from './model';

type Reading = Pick<Registration, 'kind' | 'handler'> & { name?: string; doc?: Token[] };

const variable = ([name, doc]: Token[][]): Reading => ({
  kind: 'variable',
  name: spell(name),
  doc,
});

const MACROS: Record<string, (args: Token[][], source: CFile) => Reading> = {
  LENS_EXPORT: ([target, doc]) => method(spell(target), target, doc),
  LENS_EXPORT_AS: ([name, target, doc], source) => method(source.text(name), target, doc),
  LENS_EXPORT_MEMBER: ([object, member, doc]) =>
    method(`${spell(object)}.${spell(member)}`, member, doc),
  LENS_FUNCTION: ([, target, , doc]) => method(spell(target), target, doc),
  LENS_VARIABLE: variable,
  LENS_READONLY: variable,
};

/** `LENS_EXPORT(inc, "Add one. @a: A number.")`, and the library's other export macros. */
export const lensScanner: Scanner<CFile> = {
  protocol: 'lens',
  sign: /LENS_|SerialLens/i,
  scan(source) {
    const calls = source.calls(...Object.keys(MACROS));
    return {
      used: source.includes('SerialLens.h') || calls.length > 0,
      registrations: calls.flatMap((call) => register(source, call)),
    };
  },
};

function method(name: string | undefined, target?: Token[], doc?: Token[]): Reading {
  return { kind: 'method', name, handler: handlerName(target), doc };
}

function register(source: CFile, { name: macro, args, place }: Call): Registration[] {
  const reading = MACROS[macro]?.(args, source);
  if (!reading?.name) return [];
  const [summary = ''] = (source.text(reading.doc) ?? '').split(/(?<!\S)@\w+:/);
  return [{ ...reading, name: reading.name, doc: summary.trim(), place }];
}
