import type { Member, ValueType } from './model';

/** Such as `int16`, `float32[]`, `uint8[4]` or `(char, string)`. */
export function typeName(type: ValueType): string {
  switch (type.kind) {
    case 'int':
      return `${type.signed ? '' : 'u'}int${8 * type.bytes}`;
    case 'float':
      return `float${8 * type.bytes}`;
    case 'list':
      if (type.flat) return `[${typeName(type.item).slice(1, -1)}, …]`;
      return `${typeName(type.item)}[${type.length ?? ''}]`;
    case 'record':
      return `(${type.members.map(typeName).join(', ')})`;
    default:
      return type.kind;
  }
}

/** What follows the name: `(a: int16): int16` for a method, `: float32` for a variable. */
export function signature(member: Member): string {
  if (member.kind === 'variable') return `: ${typeName(member.type)}`;
  const parameters = member.parameters.map(({ name, type }) => `${name}: ${typeName(type)}`);
  if (member.rest) parameters.push(`...${member.rest.name}`);
  const { returns } = member;
  const known = returns && returns.type.kind !== 'any';
  return `(${parameters.join(', ')})${known ? `: ${typeName(returns.type)}` : ''}`;
}

/** A queued request may be older than the list of members, and was checked against its own. */
export function sameShape(a: Member, b: Member): boolean {
  return a === b || (a.kind === b.kind && signature(a) === signature(b));
}
