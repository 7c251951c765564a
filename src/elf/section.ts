export interface Section {
  name: string;
  address: number;
  /** In memory, or in the file if it is compressed. */
  size: number;
  /** It takes memory on the target. */
  allocated: boolean;
  writable: boolean;
  executable: boolean;
  /** Inflated if need be. Empty for a section such as `.bss`. */
  content(): Buffer;
}
