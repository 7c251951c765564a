import type { Annotator } from '../annotator';

export class CrashAnnotator implements Annotator {
  annotate(): void {}
}
