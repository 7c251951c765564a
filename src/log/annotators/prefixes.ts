import type { Annotator } from './annotator';

export class PrefixAnnotator implements Annotator {
  annotate(): void {}
}
