import type { PlainText } from '../events';
import { withoutColour } from '../safe-text';
import type { Annotator, AnnotatorContext } from './annotator';
import { CrashAnnotator } from './crashes';
import { NamedPlaceAnnotator } from './named-places';
import { NumberAnnotator } from './numbers';
import { PrefixAnnotator } from './prefixes';
import { PrintAnnotator } from './prints';

/** Each sees what those before it have added. */
const ANNOTATORS: readonly (new (context: AnnotatorContext) => Annotator)[] = [
  PrefixAnnotator,
  PrintAnnotator,
  NamedPlaceAnnotator,
  NumberAnnotator,
  CrashAnnotator,
];

export class Annotators {
  private readonly all: Annotator[];

  constructor(context: AnnotatorContext) {
    this.all = ANNOTATORS.map((Each) => new Each(context));
  }

  /** Takes the piece that ends a line. */
  annotate(entry: PlainText, endsBare = false): void {
    const line = { entry, plain: withoutColour(entry.whole ?? entry.text), endsBare };
    for (const annotator of this.all) annotator.annotate(line);
  }

  interrupted(): void {
    for (const annotator of this.all) annotator.interrupted?.();
  }
}
