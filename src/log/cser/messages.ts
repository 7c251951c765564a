import { fileName } from '../../source/paths';
import { TARGETS, type Descriptor, type Target } from '../descriptor';
import type { LogMessage } from '../events';
import type { ReaderContext } from '../format';
import { compileMessage, type Formatter } from '../printf/compile';
import { formatSlots, type Slot } from '../printf/parse';
import { isBlob, SIZES } from './argument-types';
import { SCHEME } from './descriptors';
import { hasTidyStrings, readFields, type Input } from './fields';
import { findLayouts, MAX_LAYOUTS, type Layout } from './layouts';

interface Reading extends Layout {
  format: string;
  formatter: Formatter;
  slots: Slot[];
  descriptor?: Descriptor;
}

/** All that is known of one id, or of one text in text mode. */
export interface Template {
  id?: number;
  /** More than one where two texts share an id. */
  formats: string[];
  descriptors: readonly Descriptor[];
  /** By the length of the arguments. */
  readings: (Reading[] | undefined)[];
}

/** Text mode's formats come from the wire, so their cache needs a bound. */
const MAX_CACHED_TEXTS = 4096;

/** Puts packets into words, and learns the target's sizes from them on the way. */
export class Messages {
  private byId = new Map<number, Template>();
  private byText = new Map<string, Template>();
  private revision = -1;
  /** The widest that a plain and an `l` integer have been. */
  private readonly seen = { int: 0, long: 0 };

  constructor(private readonly context: ReaderContext) {}

  forId(id: number): Template | undefined {
    const { catalog } = this.context;
    if (this.revision !== catalog.revision) this.forget();
    let template = this.byId.get(id);
    if (!template) {
      const descriptors = catalog.find(SCHEME, id);
      if (descriptors.length === 0) return undefined;
      const formats = [...new Set(descriptors.map(({ text }) => text))];
      this.byId.set(id, (template = { id, formats, descriptors, readings: [] }));
    }
    return template;
  }

  forText(text: string): Template {
    let template = this.byText.get(text);
    if (!template) {
      if (this.byText.size >= MAX_CACHED_TEXTS) this.byText.clear();
      this.byText.set(text, (template = { formats: [text], descriptors: [], readings: [] }));
    }
    return template;
  }

  fits(template: Template, length: number): boolean {
    return this.readings(template, length).length > 0;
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
    const all = this.readings(template, length);
    const readings = all.length > 1 ? this.likeliest(all, input.bytes, start) : all;
    const reading = readings[0];
    if (!reading) return `the arguments do not fit ${quoted(template)}`;
    const { fields, format, formatter, descriptor } = reading;
    const args = readFields(fields, input, start, little);
    const text = formatter(args);
    if (all.length > 1) {
      const differs = (other: Reading): boolean =>
        other.formatter(readFields(other.fields, input, start, little)) !== text;
      if (all.length >= MAX_LAYOUTS || readings.some(differs)) {
        return `ambiguous: the arguments fit ${quoted(template)} in several ways`;
      }
    } else if (!descriptor?.targets || descriptor.targets.length > 1) {
      this.learn(reading);
    }
    if (!descriptor) return { kind: 'message', text, format, args, size };
    const { id, file, line } = descriptor;
    return { kind: 'message', text, format, args, size, id, file, line };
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
      const formatter = compileMessage(format);
      const readingsOf = (types: string | undefined): Reading[] => {
        const own = places.find((it) => it.types === types && it.origin === places[0]?.origin);
        return findLayouts(slots, targets, length, types).map(({ fields, target }) => {
          return { fields, target, format, formatter, slots, descriptor: own ?? places[0] };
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

  private likeliest(readings: Reading[], bytes: Buffer, start: number): Reading[] {
    const { int, long } = this.seen;
    const preferences: ((reading: Reading) => boolean)[] = [
      ({ fields }) => hasTidyStrings(fields, bytes, start),
      ({ target }) => SIZES[target].int === int,
      ({ target }) => SIZES[target].long === long,
    ];
    return preferences.reduce((left, preferred) => {
      const kept = left.filter(preferred);
      return kept.length ? kept : left;
    }, readings);
  }

  private learn({ fields, slots }: Reading): void {
    for (let index = 0; index < slots.length; index++) {
      const { kind, length } = slots[index] as Slot;
      const size = fields[index]?.size ?? 0;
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
    this.byText = new Map();
  }
}

function quoted({ formats }: Template): string {
  return formats.map((format) => JSON.stringify(format)).join(' or ');
}
