// Takes an ELF file and decodes a first dump: in a new process, with cold code.
import { readFileSync } from 'node:fs';
import { Catalog } from '../src/log/catalog';
import { LogDecoder } from '../src/log/decoder';
import type { CrashFrame } from '../src/log/events';

const [path = '', dump = ''] = process.argv.slice(2);
// The product reads the file in the background. All that follows holds up the log.
const content = readFileSync(path);
const began = performance.now();
const catalog = new Catalog();
catalog.programs.add(path, 0, content);
const frames: CrashFrame[] = [];
new LogDecoder({
  catalog,
  packet() {},
  emit(event) {
    if (event.kind === 'notice') throw new Error(event.text);
    if (event.kind === 'text') frames.push(...(event.frames ?? []));
  },
}).push(Buffer.from(dump));
console.log(JSON.stringify({ seconds: (performance.now() - began) / 1000, frames }));
