import type { Member, Value, ValueType } from '../rpc/model';
import { formatValue } from '../rpc/value-text';
import type { CallRecord } from '../device/events';

/** Such as `inc(1)`, `target` or `target = 21.5`. */
export function describeRequest(
  { op, name, args }: Pick<CallRecord, 'op' | 'name' | 'args'>,
  member?: Member,
): string {
  if (op === 'get') return name;
  if (op === 'set') return `${name} = ${quoted(args[0] ?? null, resultType(member))}`;
  const parameters = member?.kind === 'method' ? member.parameters : [];
  return `${name}(${args.map((value, index) => quoted(value, parameters[index]?.type)).join(', ')})`;
}

export function describeResult(value: Value, member?: Member): string {
  return formatValue(value, resultType(member));
}

export function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

function resultType(member?: Member): ValueType | undefined {
  return member?.kind === 'variable' ? member.type : member?.returns?.type;
}

function quoted(value: Value, type?: ValueType): string {
  return typeof value === 'string' ? JSON.stringify(value) : formatValue(value, type);
}
