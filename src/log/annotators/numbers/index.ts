import type { Annotator } from '../annotator';

export class NumberAnnotator implements Annotator {
  annotate(): void {}
}
