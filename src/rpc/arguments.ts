import type { Method, Value, ValueType } from './model';

/** Throws a `refused` CallError that names the parameter. */
export declare function checkArguments(method: Method, args: readonly unknown[]): Value[];

export declare function checkValue(type: ValueType, value: unknown, name: string): Value;
