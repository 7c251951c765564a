type Write = (bytes: Uint8Array) => Promise<void>;

/** Joins what is written in one go, so that several requests cost one system call and USB packet. */
export function gatheredWrites(write: Write): Write {
  let pieces: Uint8Array[] = [];
  let written = Promise.resolve();
  return (bytes) => {
    if (pieces.push(bytes) > 1) return written;
    return (written = Promise.resolve().then(() => {
      const joined = Buffer.concat(pieces);
      pieces = [];
      return write(joined);
    }));
  };
}
