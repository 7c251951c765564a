import type { CFile } from '../c/file';
import type { Call } from '../c/token-list';
import { spell, type Token } from '../c/tokens';
import { method } from './handlers';
import type { Registration, Scanner } from './model';

const MACROS = ['EXPORT', 'EXPORT_AS', 'EXPORT_MEMBER', 'FUNCTION', 'VARIABLE', 'READONLY'];

/** `LENS_EXPORT(inc, "Add one. @a: A number.")`, and the library's other export macros. */
export const lensScanner: Scanner<CFile> = {
  protocol: 'lens',
  sign: /LENS_|SerialLens/i,
  scan(source) {
    const calls = source.calls(...MACROS.map((it) => `LENS_${it}`));
    return {
      used: source.includes('SerialLens.h') || calls.length > 0,
      registrations: calls.flatMap((call) => register(source, call)),
    };
  },
};

function register(source: CFile, { name: macro, args, place }: Call): Registration[] {
  const [first, second, third, fourth] = args;
  const named = (name?: string, handler?: Token[], doc?: Token[]): Registration[] =>
    method(
      name,
      place,
      handler,
      source
        .text(doc)
        ?.split(/(?<!\S)@\w+:/)[0]
        ?.trim(),
    );
  if (macro === 'LENS_EXPORT') return named(spell(first), first, second);
  if (macro === 'LENS_EXPORT_AS') return named(source.text(first), second, third);
  if (macro === 'LENS_EXPORT_MEMBER')
    return named(spell(first) + '.' + spell(second), second, third);
  if (macro === 'LENS_FUNCTION') return named(spell(second), second, fourth);
  return named(spell(first), undefined, second).map((it) => ({ ...it, kind: 'variable' }));
}
