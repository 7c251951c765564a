import type { Catalog } from '../catalog';
import type { Notice, PlainText } from '../events';

/** A finished line of text, on its way through the annotators. */
export interface Line {
  /** What they add to. Its `start`, once set, is where the message begins in `plain`. */
  readonly entry: PlainText;
  /** The whole line, without colour. */
  readonly plain: string;
  /** It ended with LF, and no CR before that. */
  readonly endsBare?: boolean;
}

export interface AnnotatorContext {
  catalog: Catalog;
  /** The user's own patterns for a logger's prefix. */
  prefixes?: readonly string[];
  /** The notice comes before the line that is being annotated. */
  emit(notice: Notice): void;
}

/** Adds one kind of knowledge to the lines of one stream. It sees each once, in order. */
export interface Annotator {
  annotate(line: Line): void;
  /** The stream has a break here, such as a reset or a reconnection. */
  interrupted?(): void;
}
