import { createRequire } from 'node:module';

/** What gecko-profiler-demangle's WebAssembly exports. Its own wrapper needs a web bundler. */
interface Demangler {
  memory: { buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(at: number, size: number, alignment: number): void;
  demangle_any(at: number, size: number): [at: number, size: number];
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: Demangler };
};

/** Other names must not reach it: it would make `start` of `_start`. */
const MANGLED = /^_[ZR]/;
const RUST_HASH = /::h[0-9a-f]{16}$/;

let started: { demangler?: Demangler } | undefined;

/** A C++ or Rust name as it is written. Any other, or one that cannot be read, stays as it is. */
export function demangle(name: string): string {
  const demangler = MANGLED.test(name) ? (started ??= start()).demangler : undefined;
  if (!demangler) return name;
  try {
    const bytes = Buffer.from(name);
    const input = demangler.__wbindgen_malloc(bytes.length, 1);
    bytes.copy(Buffer.from(demangler.memory.buffer), input);
    const [at, size] = demangler.demangle_any(input, bytes.length);
    const text = Buffer.from(demangler.memory.buffer, at, size).toString();
    demangler.__wbindgen_free(at, size, 1);
    // What it cannot read comes back without its underscore.
    return text === name.slice(1) ? name : text.replace(RUST_HASH, '');
  } catch {
    // After a trap its memory cannot be trusted.
    started = undefined;
    return name;
  }
}

function start(): { demangler?: Demangler } {
  try {
    // This file and the bundles in dist/node both lie two folders below the package's root.
    const bytes = createRequire(__filename)('../../dist/node/demangler.js') as Uint8Array;
    const imports = { './index_bg.js': { __wbindgen_init_externref_table: () => {} } };
    return { demangler: new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports };
  } catch {
    // WebAssembly reserves gigabytes of addresses, which `ulimit -v` can refuse.
    return {};
  }
}
