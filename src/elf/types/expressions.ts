import { At, Tag } from '../dwarf/codes';
import { type Entry, MAX_STEPS } from '../dwarf/unit';
import type { Globals } from './globals';
import { type Candidates, findMember, isValue } from './members';
import { elementOf, type Type, typeOf, type ValueType, valueType } from './value-types';

/** A variable, and what is done to it: `*a.b[i]` is `a`, then `.b`, `[]` and `*`. */
export interface Expression {
  /** The parts of its qualified name. */
  path: string[];
  steps: Step[];
}

type Step = '*' | '[]' | '->' | '++' | `.${string}`;

const NAME = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;
const COUNTING = ['++', '--'];

/** Nothing for a cast, a call or arithmetic, outside an index. */
export function parseExpression(tokens: readonly string[]): Expression | undefined {
  let at = 0;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;
  const name = (): string | undefined => (NAME.test(tokens[at] ?? '') ? tokens[at++] : undefined);

  const variable = (): Expression | undefined => {
    const path = take('::') ? [''] : [];
    do {
      const part = name();
      if (part === undefined) return undefined;
      path.push(part);
    } while (take('::'));
    return { path, steps: [] };
  };

  const unary = (depth: number): Expression | undefined => {
    if (depth > MAX_STEPS) return undefined;
    if (take('*')) {
      const operand = unary(depth + 1);
      operand?.steps.push('*');
      return operand;
    }
    const bracketed = take('(');
    const operand = bracketed ? unary(depth + 1) : variable();
    if (!operand || (bracketed && !take(')'))) return undefined;
    for (;;) {
      if (take('[')) {
        for (let open = 1; open > 0; at++) {
          if (at >= tokens.length) return undefined;
          open += tokens[at] === '[' ? 1 : tokens[at] === ']' ? -1 : 0;
        }
        operand.steps.push('[]');
      } else if (take('.') || take('->')) {
        if (tokens[at - 1] === '->') operand.steps.push('->');
        const member = name();
        if (member === undefined) return undefined;
        operand.steps.push(`.${member}`);
      } else if (COUNTING.some(take)) operand.steps.push('++');
      else return operand;
    }
  };

  const expression = unary(0);
  return at === tokens.length ? expression : undefined;
}

/** The type of an expression, if it is the same whichever of `variables` its name means. */
export function evaluate(
  variables: Candidates,
  steps: Step[],
  globals: Globals,
): ValueType | undefined {
  const from = (variable: Entry | undefined): (ValueType | undefined)[] =>
    steps
      .reduce(
        (types, step) => distinct(types.flatMap((type) => type && apply(type, step, globals))),
        [typeOf(variable)],
      )
      .map((type) => valueType(type, globals));
  const [first, ...others] = variables.flatMap((variable) => {
    const types = from(variable);
    if (types[0] || !variable?.has(At.declaration)) return types;
    // `extern char name[];` has its size where it is defined.
    const definitions = globals.defined(variable.qualifiedName, variable.name).filter(isValue);
    return definitions.length > 0 ? definitions.flatMap(from) : types;
  });
  const same = others.every((type) => type?.kind === first?.kind && type?.size === first?.size);
  return same ? first : undefined;
}

/** Never empty: a step that fails gives `undefined`. */
function apply(type: Type, step: Step, globals: Globals, depth = 0): (Type | undefined)[] {
  const isMember = step.startsWith('.');
  if (!type.entry.isRecord) return [isMember ? undefined : step === '++' ? type : elementOf(type)];
  // A class such as `std::array` or a smart pointer has operators of its own.
  const wanted = isMember
    ? { name: step.slice(1), accepts: isValue }
    : { name: `operator${step}`, accepts: ({ tag }: Entry) => tag === Tag.function };
  const { found } = findMember(type.entry, wanted, globals);
  // The name compiled, so a base class without a description does not have it as well.
  const types = found.flatMap((member) =>
    member ? [member.has(At.bitSize) ? undefined : typeOf(member)] : [],
  );
  if (types.length === 0 || depth > 2) return [undefined];
  if (step !== '->') return types;
  return distinct(types).flatMap((result) => result && apply(result, step, globals, depth + 1));
}

function distinct(types: (Type | undefined)[]): (Type | undefined)[] {
  return [
    ...new Map(types.map((type) => [`${type?.entry.offset} ${type?.indexed}`, type])).values(),
  ];
}
