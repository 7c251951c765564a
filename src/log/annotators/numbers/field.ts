/** A number in an entry, with the name that it is plotted by. */
export interface Field {
  name: string;
  value: number;
  /** Where it stands in the entry's whole text, without colour codes. */
  start: number;
  end: number;
  /** In a message: the index of the argument that is its value. */
  slot?: number;
  /** Its own time on the device's clock, in milliseconds. */
  time?: number;
  /** It is a point of an x-y plot, and `value` is its y. */
  x?: number;
  /** The device asks to drop the earlier points of this name. */
  clears?: true;
}

export const DECIMAL = String.raw`(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?`;
/** What C, Python and Arduino's `Print` write for a reading that failed. */
export const FAILED = '(?:nan|NaN|NAN|inf|INF|ovf|None|null)';
/** `Number()` makes NaN of those that failed. */
export const VALUE = `[-+]?(?:${DECIMAL}|${FAILED})`;
/** For a character class. Ranges are faster than `\p{L}`, and take in `°` and `µ` too. */
export const LETTERS = String.raw`A-Za-z_\u00b0-\u1fff\u2100-\u214f\u3040-\ud7ff`;

/** The second `x` of a line is `x 2`, so that two numbers never pass for one. */
export function unusedName(name: string, fields: readonly Field[]): string {
  let unused = name;
  let count = 1;
  for (const field of fields) if (field.name === unused) unused = `${name} ${++count}`;
  return unused;
}
