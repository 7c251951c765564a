/** Numbers from 0 up to 1, the same for the same seed. */
export function seededRandom(seed: number): () => number {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 15), seed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** A line that drops, changes or inserts one byte in `oneIn`. */
export class NoisyLine {
  faults = 0;
  private readonly random: () => number;

  constructor(
    seed: number,
    private readonly oneIn: number,
  ) {
    this.random = seededRandom(seed);
  }

  readonly pass = (bytes: Uint8Array): Uint8Array => {
    const { random } = this;
    const passed: number[] = [];
    for (const byte of bytes) {
      const chance = random() * this.oneIn;
      if (chance >= 1) {
        passed.push(byte);
        continue;
      }
      this.faults++;
      if (chance < 1 / 3) passed.push(byte ^ (1 + Math.floor(255 * random())));
      else if (chance < 2 / 3) passed.push(Math.floor(256 * random()), byte);
    }
    return Uint8Array.from(passed);
  };
}
