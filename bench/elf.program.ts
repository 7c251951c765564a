// Opens an ELF file and resolves addresses, as for a first crash: in a new process, with cold code.
import { readFileSync } from 'node:fs';
import { DebugInfo } from '../src/elf/debug-info';
import { ElfFile } from '../src/elf/elf-file';

const [path = '', ...addresses] = process.argv.slice(2);
const began = performance.now();
const info = new DebugInfo(new ElfFile(readFileSync(path)));
const frames = addresses.map((address) => info.framesAt(Number(address)));
console.log(JSON.stringify({ seconds: (performance.now() - began) / 1000, frames }));
