import type { TextFile } from '../../../source/text-file';

/** The calls in the source that print. */
export class Prints {
  /** `name` is what places call the file. Without `file` it is gone. */
  setFile(name: string, file?: TextFile, headers?: readonly TextFile[]): void {
    void [name, file, headers];
  }
}
