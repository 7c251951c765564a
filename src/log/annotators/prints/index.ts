import type { Entry, Place } from '../../events';
import type { Annotator, AnnotatorContext, Line } from '../annotator';
import type { Prints } from './prints';

/** Links a line of text to the call that printed it. */
export class PrintAnnotator implements Annotator {
  private readonly prints: Prints;
  private message?: Entry;

  constructor({ catalog }: AnnotatorContext) {
    this.prints = catalog.prints;
  }

  annotate({ entry, plain }: Line): void {
    if (entry.continues) {
      const { file, line, places, format } = this.message ?? {};
      if (format !== undefined) Object.assign(entry, { file, line, places, format });
      return;
    }
    this.message = entry;
    const fits = this.prints.match(plain, entry);
    const fit = fits[0];
    if (!fit) return;
    const { call, start, args } = fit;
    if (fits.length > 1) {
      entry.places = fits.map(({ call: { file, line } }) => ({ file, line })).sort(byPlace);
      entry.file = entry.line = undefined;
    } else {
      entry.file = call.file;
      entry.line = call.line;
      entry.level ??= start.logged?.level;
      entry.tag ??= start.logged?.tag;
    }
    entry.format = call.wording;
    entry.args = args;
  }

  interrupted(): void {
    this.message = undefined;
  }
}

function byPlace(a: Place, b: Place): number {
  return a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1;
}
