import type { Annotator } from '../annotator';

export class PrintAnnotator implements Annotator {
  annotate(): void {}
}
