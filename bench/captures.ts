import { createHash } from 'node:crypto';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashed, int32 } from '../test/log/streams';
import { seededRandom } from '../test/support/damage';
import { lensDescriptor, LensFrames } from '../test/support/lens-frames';

export const FORMAT = 'temp=%d hum=%u state=%s';
const FLOAT_FORMAT = 'temp=%.2f hum=%f state=%s';
const STATES = ['idle', 'heating', 'cooling', 'fault'];
/** A multiple of 256, so that Lens's sequence numbers go on from one block to the next. */
const BLOCK = 80_128;

const many = (format: (n: number) => string) => Array.from({ length: 10_000 }, (_, n) => format(n));
const FORMATS = {
  plain: [FORMAT],
  floats: [FLOAT_FORMAT],
  formats: many((n) => `sensor ${n}: ${FORMAT}`),
  unlike: many((n) => `t${n}=%d h${n}=%u s${n}=%s`),
};

export type Scheme = 'cser' | 'lens';
export type Shape = keyof typeof FORMATS;

export interface Capture {
  path: string;
  buildLog: string;
  count: number;
  /** Of what `decode` must print. */
  digest: string;
}

/** What one message is made of. */
interface Call {
  format: string;
  line: number;
  numbers: number[];
  state: string;
}

function cserEncoder(): (call: Call) => Buffer {
  const float = (value: number): Buffer => Buffer.from(Float32Array.of(value).buffer);
  return ({ format, numbers, state }) => {
    const fields = numbers.map(format === FLOAT_FORMAT ? float : int32);
    return hashed(format, ...fields, Buffer.from(state.padEnd(8, '\0')));
  };
}

function lensEncoder(): (call: Call) => Buffer {
  const frames = new LensFrames();
  return ({ format, line, numbers, state }) => {
    const fields = numbers.map((it) => (format === FLOAT_FORMAT ? { float: it } : it));
    return frames.log(lensDescriptor(format, line), [...fields, state]);
  };
}

/** With a log alone, the sizes beside cser's `%s` are a guess. */
const SCHEMES = {
  cser: {
    encoder: cserEncoder,
    pragma: (format: string) => format,
    prefix: '',
    suffix: '  (guess)',
  },
  lens: {
    encoder: lensEncoder,
    pragma: (it: string) => `lens:info:"${it}"`,
    prefix: 'info: ',
    suffix: '',
  },
};

/** Writes at least `count` messages with seeded values, and the build log that explains them. */
export function writeCapture(folder: string, scheme: Scheme, shape: Shape, count: number): Capture {
  const { pragma, prefix, suffix, encoder } = SCHEMES[scheme];
  const formats = FORMATS[shape];
  const notes = formats.map(
    (format, n) => `log.h:9:5: note: '#pragma message: main.c:${n + 1}:${pragma(format)}'\n`,
  );
  const [path, buildLog] = [join(folder, 'capture.bin'), join(folder, 'build.log')];
  writeFileSync(buildLog, `arm-none-eabi-gcc -c main.c\n${notes.join('')}`);

  const random = seededRandom(1);
  const below = (limit: number): number => Math.floor(random() * limit);
  const encode = encoder();
  const frames: Buffer[] = [];
  let lines = '';
  for (let index = 0; index < BLOCK; index++) {
    const [n, state] = [below(formats.length), STATES[below(STATES.length)]!];
    let numbers = [below(160) - 40, below(100)];
    if (shape === 'floats') numbers = numbers.map((it) => Math.fround(it + below(100) / 101));
    const shown = shape === 'floats' ? [numbers[0]!.toFixed(2), numbers[1]!.toFixed(6)] : numbers;
    const args = [...shown, state];
    lines += `main.c:${n + 1}: ${prefix}${formats[n]!.replace(/%[.\d]*\w/g, () => `${args.shift()}`)}${suffix}\n`;
    frames.push(encode({ format: formats[n]!, line: n + 1, numbers, state }));
  }

  const [bytes, printed] = [Buffer.concat(frames), Buffer.from(lines)];
  const hash = createHash('sha1');
  const blocks = Math.ceil(count / BLOCK);
  writeFileSync(path, '');
  for (let block = 0; block < blocks; block++) {
    appendFileSync(path, bytes);
    hash.update(printed);
  }
  return { path, buildLog, count: blocks * BLOCK, digest: hash.digest('hex') };
}
