import { bytesToText } from '../../source/c-literals';
import { BoundedCache } from '../bounded-cache';
import { placesOf, type Descriptor } from '../descriptor';
import type { Argument, Entry, LogMessage } from '../events';
import type { ReaderContext } from '../format';
import { cserHash, SCHEME } from './descriptors';
import { givesSame, mayHoldAddress, oddness, readFields, type Input } from './fields';
import { MAX_LAYOUTS } from './layouts';
import { findReadings, type Reading } from './readings';

/** All that is known of one id, or of one text in text mode. */
export interface Template {
  id?: number;
  /** More than one where two texts share an id. */
  formats: string[];
  descriptors: readonly Descriptor[];
  /** By the length of the arguments. */
  plans: (Plan | undefined)[];
}

/** How the packets of one id and one length are read. */
interface Plan extends Omit<Entry, 'text'> {
  readings: Reading[];
  /** Those to choose from: the ones that follow declared types, if there are any. */
  choices: Reading[];
  /** Why none can be chosen. */
  problem?: string;
}

/** Text mode's formats come from the wire, so their cache needs a bound. */
const MAX_CACHED_TEXTS = 4096;

/** Puts packets into words. */
export class CserMessages {
  private byId = new Map<number, Template>();
  private byText = new BoundedCache<Template>(MAX_CACHED_TEXTS);
  private revision = -1;

  constructor(private readonly context: ReaderContext) {}

  forId(id: number): Template | undefined {
    const { catalog } = this.context;
    if (this.revision !== catalog.revision) this.forget();
    // As a signed number the key needs no allocation.
    let template = this.byId.get(id | 0);
    if (!template) {
      const descriptors = catalog.find(SCHEME, id);
      if (descriptors.length === 0) return undefined;
      const formats = [...new Set(descriptors.map(({ text }) => text))];
      this.byId.set(id | 0, (template = { id, formats, descriptors, plans: [] }));
    }
    return template;
  }

  /** For text mode, where the catalogue still tells the place and the types. Takes the format's bytes. */
  forText(bytes: string): Template {
    const { catalog } = this.context;
    if (this.revision !== catalog.revision) this.forget();
    return this.byText.get(bytes, () => {
      const descriptors = catalog.find(SCHEME, cserHash(bytes));
      return { id: undefined, formats: [bytesToText(bytes)], descriptors, plans: [] };
    });
  }

  fits(template: Template, length: number): boolean {
    return this.plan(template, length).readings.length > 0;
  }

  /** The message, or the reason why there is none. */
  read(
    template: Template,
    input: Input,
    start: number,
    length: number,
    little: boolean,
    size: number,
  ): LogMessage | string {
    const { readings, choices, problem, file, line, places } = this.plan(template, length);
    if (problem) return problem;
    const reading = likeliest(choices, input, start, little);
    const { layout, format, words, fill } = reading;
    const args = readFields(layout, input, start, little);
    const text = fill(words, args);
    const message: LogMessage = {
      kind: 'message',
      text,
      format,
      args,
      size,
      id: template.id,
      file,
      line,
    };
    if (places) message.places = places;
    for (const other of readings) {
      if (!isDoubtful(other, reading, args, input, start, little)) continue;
      message.guess = true;
      break;
    }
    if (message.guess && choices.length > 1 && reading.isTyped) {
      const texts = [reading, ...choices].map(({ layout, words, fill, calls }) => {
        return { text: fill(words, readFields(layout, input, start, little)), calls };
      });
      nameReadings(message, texts);
    }
    return message;
  }

  private plan({ formats, descriptors, plans }: Template, length: number): Plan {
    return (plans[length] ??= planOf(
      formats,
      formats.flatMap((format) => {
        const known = descriptors.filter(({ text }) => text === format);
        return findReadings(format, known, length, this.context.target);
      }),
    ));
  }

  private forget(): void {
    this.revision = this.context.catalog.revision;
    this.byId = new Map();
    this.byText = new BoundedCache(MAX_CACHED_TEXTS);
  }
}

function planOf(formats: readonly string[], readings: Reading[]): Plan {
  const quoted = formats.map((format) => JSON.stringify(format)).join(' or ');
  let problem: string | undefined;
  if (readings.length === 0) problem = `the arguments do not fit ${quoted}`;
  if (readings.length >= MAX_LAYOUTS || readings.some(({ text }) => text !== readings[0]?.text)) {
    problem = `ambiguous: the arguments fit ${quoted} in several ways`;
  }
  const typed = readings.filter(({ isTyped }) => isTyped);
  const place = placesOf([...new Set(readings.flatMap(({ calls }) => calls))]);
  return { readings, choices: typed.length > 0 ? typed : readings, problem, ...place };
}

function likeliest(choices: Reading[], input: Input, start: number, little: boolean): Reading {
  let best = choices[0] as Reading;
  if (choices.length === 1) return best;
  let least = Infinity;
  for (const reading of choices) {
    const own = oddness(reading.layout, input, start, little);
    if (own < least) [best, least] = [reading, own];
  }
  return best;
}

/** Whether `other`, or one of its rivals, casts doubt on the `args` that `shown` gave. */
function isDoubtful(
  other: Reading,
  shown: Reading,
  args: readonly Argument[],
  input: Input,
  start: number,
  little: boolean,
): boolean {
  if (other !== shown && !givesSame(args, other.layout, input, start, little)) return true;
  if (!other.rivals) return false;
  for (const rival of other.rivals) if (!givesSame(args, rival, input, start, little)) return true;
  return other.rivals.length >= MAX_LAYOUTS - 1 || mayHoldAddress(other.layout, input, start);
}

/** Gives each text its own places. The first is the message's. */
function nameReadings(message: LogMessage, texts: { text: string; calls: Descriptor[] }[]): void {
  const byText = new Map<string, Descriptor[]>();
  for (const { text, calls } of texts) byText.set(text, [...(byText.get(text) ?? []), ...calls]);
  const readings = [...byText].map(([text, calls]) => ({ text, ...placesOf(calls) }));
  if (readings.length === 1) return;
  Object.assign(message, { file: readings[0]?.file, line: readings[0]?.line, readings });
}
