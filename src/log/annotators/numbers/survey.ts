// What a plot needs of each entry. It must keep up with a flood of messages, so it reads few of them in full.
import { BoundedCache } from '../../bounded-cache';
import type { Entry } from '../../events';
import type { Field } from './field';
import { fieldsAndFailuresOf } from './fields';
import { isIndex, wordingOf } from './wording';

const MAX_SURVEYS_PER_FORMAT = 8;

const byFormat = new BoundedCache<Survey[]>(4096);

/** The fields of one entry. It also serves the messages that differ from it only in their fields' values. */
export class Survey {
  readonly fields: readonly Field[];
  private readonly wordings = new Map<Field, string>();
  /** The arguments that names and wordings may depend on. */
  private fixedSlots?: number[];

  private constructor(private readonly entry: Entry) {
    this.fields = fieldsAndFailuresOf(entry);
  }

  static of(entry: Entry & { kind?: string }): Survey {
    if (entry.kind !== 'message') return new Survey(entry);
    const surveys = byFormat.get(entry.format ?? '', () => []);
    let survey = surveys.find((it) => it.serves(entry));
    if (!survey && surveys.push((survey = new Survey(entry))) > MAX_SURVEYS_PER_FORMAT)
      surveys.shift();
    return survey;
  }

  /** One of its fields, with the value that it has in an entry that this survey serves. */
  valueIn({ args }: Entry, field: Field): Field {
    return field.slot === undefined ? field : { ...field, value: Number(args?.[field.slot]) };
  }

  wordingOf(field: Field): string {
    let wording = this.wordings.get(field);
    if (wording === undefined) this.wordings.set(field, (wording = wordingOf(this.entry, field)));
    return wording;
  }

  private serves(other: Entry): boolean {
    const { entry, fields } = this;
    const { args = [] } = entry;
    this.fixedSlots ??= [...args.keys()].filter(
      (slot) => !fields.some((field) => field.slot === slot && !isIndex(entry, field)),
    );
    return (
      other.file === entry.file && this.fixedSlots.every((it) => other.args?.[it] === args[it])
    );
  }
}
