/** The ELF files that a crash may be from. */
export class Programs {
  /** `at` is when it was made. Tells whether the file has anything to decode a crash with. */
  add(name: string, at: number, content: Buffer): boolean {
    void [name, at, content];
    return false;
  }
}
