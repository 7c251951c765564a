import { checkValue } from '../arguments';
import type { Value } from '../model';
import type { HostHandler } from '../protocol';
import { encodeFrame } from './frames';
import { encodeArguments, encodeRepr, type Dialect } from './payload';

const MAX_ERROR_CHARACTERS = 100;

/** The frame that answers a call from the device. Its errors are worded as the device's own. */
export async function answerCall(
  name: string,
  args: Value[],
  handler: HostHandler | undefined,
  dialect: Dialect,
): Promise<Buffer> {
  if (!handler) return failure(name, `Command not found: ${name}`);
  let stage = 'Command failed';
  try {
    const result = await handler(...args);
    stage = 'Response packing failed';
    const value = checkValue({ kind: 'any' }, result ?? null, 'the result');
    if (dialect === 'python') return encodeFrame(`${name}ack`, encodeRepr([value]));
    const values = Array.isArray(value) ? value : value === null ? [] : [value];
    return encodeFrame(`${name}ack`, encodeArguments(values, dialect));
  } catch (error) {
    return failure(name, `${stage}: ${error instanceof Error ? error.message : String(error)}`);
  }
}

function failure(name: string, text: string): Buffer {
  const brief = text.slice(0, MAX_ERROR_CHARACTERS).replace(/[^ -~]/g, '?');
  return encodeFrame(`${name}err`, encodeRepr([brief]));
}
