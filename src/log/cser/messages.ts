import { bytesToText } from '../../source/c-literals';
import { fileName } from '../../source/paths';
import { BoundedCache } from '../bounded-cache';
import { TARGETS, type Descriptor, type Target } from '../descriptor';
import type { LogMessage } from '../events';
import type { ReaderContext } from '../format';
import { splitMessage, type SplitMessage } from '../printf/compile';
import { formatSlots, type Slot } from '../printf/parse';
import { isBlob, SIZES } from './argument-types';
import { cserHash, SCHEME } from './descriptors';
import {
  hasOrdinaryFloats,
  hasReadableStrings,
  hasTidyStrings,
  readFields,
  type Input,
} from './fields';
import { findLayouts, MAX_LAYOUTS, type Field, type Layout } from './layouts';

/** What puts a packet into words. */
interface Wording extends SplitMessage, Pick<LogMessage, 'format' | 'file' | 'line'> {
  fields: readonly Field[];
}

interface Reading extends Wording, Pick<Layout, 'target'> {
  slots: Slot[];
  /** The target is still open, and this reading has not yet been asked about it. */
  teaches: boolean;
}

/** All that is known of one id, or of one text in text mode. */
export interface Template extends Wording {
  id?: number;
  /** More than one where two texts share an id. */
  formats: string[];
  descriptors: readonly Descriptor[];
  /** By the length of the arguments. */
  readings: (Reading[] | undefined)[];
  /** The last length that had just one reading. The template holds that wording, to save a step. */
  usualLength: number;
}

/** Text mode's formats come from the wire, so their cache needs a bound. */
const MAX_CACHED_TEXTS = 4096;

/** Puts packets into words, and learns the target's sizes from them on the way. */
export class CserMessages {
  private byId = new Map<number, Template>();
  private byText = new BoundedCache<Template>(MAX_CACHED_TEXTS);
  private revision = -1;
  /** The widest that a plain and an `l` integer have been. */
  private readonly seen = { int: 0, long: 0 };

  constructor(private readonly context: ReaderContext) {}

  /** The device may now run another build. */
  restarted(): void {
    Object.assign(this.seen, { int: 0, long: 0 });
    this.forget();
  }

  forId(id: number): Template | undefined {
    const { catalog } = this.context;
    if (this.revision !== catalog.revision) this.forget();
    // As a signed number the key needs no allocation.
    let template = this.byId.get(id | 0);
    if (!template) {
      const descriptors = catalog.find(SCHEME, id);
      if (descriptors.length === 0) return undefined;
      const formats = [...new Set(descriptors.map(({ text }) => text))];
      this.byId.set(id | 0, (template = templateOf(id, formats, descriptors)));
    }
    return template;
  }

  /** For text mode, where the source still tells the place and the types. Takes the format's bytes. */
  forText(bytes: string): Template {
    const { catalog } = this.context;
    if (this.revision !== catalog.revision) this.forget();
    return this.byText.get(bytes, () => {
      const text = bytesToText(bytes);
      const calls = catalog.find(SCHEME, cserHash(bytes)).filter((it) => it.text === text);
      return templateOf(undefined, [text], calls);
    });
  }

  fits(template: Template, length: number): boolean {
    return length === template.usualLength || this.readings(template, length).length > 0;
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
    const reading =
      length === template.usualLength
        ? template
        : this.choose(template, input, start, length, little);
    if (typeof reading === 'string') return reading;
    const { fields, format, words, fill, file, line } = reading;
    const args = readFields(fields, input, start, little);
    return {
      kind: 'message',
      text: fill(words, args),
      format,
      args,
      size,
      id: template.id,
      file,
      line,
    };
  }

  private choose(
    template: Template,
    input: Input,
    start: number,
    length: number,
    little: boolean,
  ): Reading | string {
    const all = this.readings(template, length);
    const readings = all.length > 1 ? this.likeliest(all, input, start, little) : all;
    const [reading] = readings;
    if (!reading) return `the arguments do not fit ${quoted(template)}`;
    if (all.length === 1) {
      const { fields, words, fill, format, file, line } = reading;
      Object.assign(template, { usualLength: length, fields, words, fill, format, file, line });
      if (reading.teaches) this.learn(reading);
    } else if (all.length >= MAX_LAYOUTS || differ(readings, input, start, little)) {
      return `ambiguous: the arguments fit ${quoted(template)} in several ways`;
    }
    return reading;
  }

  private readings(template: Template, length: number): Reading[] {
    return (template.readings[length] ??= template.formats.flatMap((format) => {
      const places = template.descriptors.filter(({ text }) => text === format);
      const built = new Set(
        places.flatMap((it) => (it.origin === 'build' ? fileName(it.file) : [])),
      );
      const candidates = places.filter(({ file }) => built.size === 0 || built.has(fileName(file)));
      const slots = formatSlots(format);
      const targets = this.targets(places);
      const { words, fill } = splitMessage(format);
      const readingsOf = (types: string | undefined): Reading[] => {
        const own = places.find((it) => it.types === types && it.origin === places[0]?.origin);
        const { file, line, targets: named } = own ?? places[0] ?? {};
        const teaches = named?.length !== 1;
        return findLayouts(slots, targets, length, types).map(({ fields, target }) => {
          return { fields, words, fill, format, file, line, target, slots, teaches };
        });
      };
      // The source may have been edited since the build, so the build's types come first.
      for (const origin of ['build', 'source']) {
        const types = candidates.flatMap((it) => (it.origin === origin && it.types) || []);
        const declared = [...new Set(types)].flatMap(readingsOf);
        if (declared.length) return declared;
      }
      return readingsOf(undefined);
    }));
  }

  private targets(places: readonly Descriptor[]): readonly Target[] {
    if (this.context.target) return [this.context.target];
    const named = places.find(({ targets }) => targets)?.targets ?? TARGETS;
    const { int, long } = this.seen;
    const wideEnough = named.filter((it) => SIZES[it].int >= int && SIZES[it].long >= long);
    return wideEnough.length ? wideEnough : named;
  }

  private likeliest(readings: Reading[], input: Input, start: number, little: boolean): Reading[] {
    let best: Reading[] = [];
    let bestScore = -1;
    for (const reading of readings) {
      const { fields, target } = reading;
      // Each sign outweighs all that follow it, but for the last two.
      const score =
        (hasTidyStrings(fields, input, start) ? 16 : 0) +
        (SIZES[target].int === this.seen.int ? 8 : 0) +
        (SIZES[target].long === this.seen.long ? 4 : 0) +
        (hasReadableStrings(fields, input, start) ? 1 : 0) +
        (hasOrdinaryFloats(fields, input, start, little) ? 1 : 0);
      if (score > bestScore) best = [reading];
      else if (score === bestScore) best.push(reading);
      bestScore = Math.max(bestScore, score);
    }
    return best;
  }

  private learn(reading: Reading): void {
    const { fields, slots } = reading;
    reading.teaches = false;
    for (let index = 0; index < slots.length; index++) {
      const { kind, length } = slots[index] as Slot;
      const { size, fixed } = fields[index] as Field;
      if (fixed) continue;
      const isInt = length === '' && size > this.seen.int && size <= 4;
      const isLong = length === 'l' && size > this.seen.long;
      if (!(isInt || isLong) || (kind !== 'signed' && kind !== 'unsigned')) continue;
      // Beside a string, the size was assumed and not seen.
      if (slots.some(isBlob)) return;
      this.seen[isInt ? 'int' : 'long'] = size;
      this.forget();
    }
  }

  private forget(): void {
    this.revision = this.context.catalog.revision;
    this.byId = new Map();
    this.byText = new BoundedCache(MAX_CACHED_TEXTS);
  }
}

function templateOf(
  id: number | undefined,
  formats: string[],
  descriptors: readonly Descriptor[],
): Template {
  return {
    usualLength: -1,
    fields: [],
    words: '',
    fill: String,
    format: '',
    file: undefined,
    line: undefined,
    id,
    formats,
    descriptors,
    readings: [],
  };
}

function differ(readings: Reading[], input: Input, start: number, little: boolean): boolean {
  if (readings.length === 1) return false;
  const texts = readings.map((it) =>
    it.fill(it.words, readFields(it.fields, input, start, little)),
  );
  return texts.some((text) => text !== texts[0]);
}

function quoted({ formats }: Template): string {
  return formats.map((format) => JSON.stringify(format)).join(' or ');
}
