import type { Member, Value } from '../rpc/model';
import type { AnyMethods } from './api';

/** `await` and `JSON.stringify` call these on any object. `call('then')` still reaches a device's. */
const PROBED_BY_JAVASCRIPT = ['then', 'toJSON'];

/** Takes any name, since the first call may be what lists the device's methods. */
export function methodsProxy(
  members: () => readonly Member[],
  call: (name: string, args: unknown[]) => Promise<Value>,
): AnyMethods {
  const names = (): string[] => members().flatMap((it) => (it.kind === 'method' ? it.name : []));
  const has = (_: object, name: string | symbol): boolean => names().includes(name as string);
  const get = (_: object, name: string | symbol): AnyMethods[string] | undefined =>
    typeof name === 'symbol' || PROBED_BY_JAVASCRIPT.includes(name)
      ? undefined
      : (...args) => call(name, args);
  return new Proxy(
    {},
    {
      get,
      has,
      ownKeys: () => [...new Set(names())],
      getOwnPropertyDescriptor: (target, name) =>
        has(target, name)
          ? { value: get(target, name), enumerable: true, configurable: true }
          : undefined,
    },
  );
}
