import type { Device } from '../library/api';
import type { Value } from '../rpc/model';
import { parseJson, toJson } from '../rpc/value-json';
import { jsonLine } from './event-lines';
import { print } from './program';

const MAX_LINE_LENGTH = 16 * 1024 * 1024;
const EXAMPLE = '{"method": "inc", "args": [1]}';

/** Answers each line of standard input before it reads the next. Only a lost device is a failure. */
export async function answerRequests(device: Device): Promise<void> {
  let failed = false;
  for await (const line of inputLines()) {
    if (line.trim() === '') continue;
    const answer = await perform(device, line).then(
      (result) => ({ result: toJson(result) }),
      (error: Error) => ({ error: error.message }),
    );
    failed = 'error' in answer;
    await print(jsonLine(answer));
  }
  const { state } = device;
  if (failed && 'cause' in state && state.cause) throw state.cause;
}

async function perform(device: Device, line: string): Promise<Value> {
  const { method, op = 'call', args = [], format, encoding = format } = readRequest(line);
  if (typeof method !== 'string') throw new Error(`"method" must be a name, as in ${EXAMPLE}`);
  if (!Array.isArray(args)) throw new Error(`"args" must be a list, as in ${EXAMPLE}`);
  if (encoding !== undefined && typeof encoding !== 'string') {
    throw new Error('"encoding" must be a string');
  }
  switch (op) {
    case 'call':
      return device.call(method, args, { encoding });
    case 'notify':
      await device.notify(method, args, { encoding });
      return null;
    case 'get':
      if (args.length > 0) throw new Error(`to get ${method}, "args" must be empty`);
      return device.get(method);
    case 'set':
      if (args.length !== 1) throw new Error(`to set ${method}, "args" must hold one value`);
      await device.set(method, args[0] as Value);
      return null;
    default:
      throw new Error('"op" must be call, get, set or notify');
  }
}

function readRequest(line: string): Record<string, Value> {
  if (line.length > MAX_LINE_LENGTH) {
    throw new Error(`the line is longer than ${MAX_LINE_LENGTH} characters`);
  }
  let request: Value;
  try {
    request = parseJson(line.trim());
  } catch {
    throw new Error(`the line is not JSON such as ${EXAMPLE}`);
  }
  return typeof request === 'object' ? { ...(request as Record<string, Value>) } : {};
}

/** Of a line that is too long, only enough is kept to tell so. */
async function* inputLines(): AsyncGenerator<string> {
  let line = '';
  for await (const chunk of process.stdin.setEncoding('utf8')) {
    const [more = '', ...later] = (chunk as string).split('\n');
    if (line.length <= MAX_LINE_LENGTH) line += more;
    for (const next of later) {
      yield line;
      line = next;
    }
  }
  yield line;
}
