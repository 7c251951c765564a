import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';

export interface Build {
  /** The path of the linked program. */
  elf: string;
  /** All that the compiler printed. */
  log: string;
  /** Holds the program and any `files`; it stays, for a look after a failure. */
  folder: string;
}

export interface BuildOptions {
  /** Paths of sources to compile. */
  sources?: string[];
  /** Files to write, by name, into the build's folder. The C and C++ ones are compiled. */
  files?: Record<string, string>;
  /** They follow the sources, so libraries may be among them. */
  flags?: string[];
}

export interface SketchOptions extends BuildOptions {
  /** Folders of Arduino libraries, with or without `src/`. */
  libraries?: string[];
}

export type Compiler =
  | 'avr-gcc'
  | 'avr-g++'
  | 'gcc'
  | 'g++'
  | 'clang'
  | 'clang++'
  | 'riscv64-unknown-elf-gcc'
  | 'xtensa-lx106-elf-gcc'
  | `arm-none-eabi-${'gcc' | 'g++'}`;

export const ARDUINO_AVR = '/usr/share/arduino/hardware/arduino/avr';
export const UNO = ['-mmcu=atmega328p', '-DF_CPU=16000000L'];

const BUILDS = resolve('build/test-firmware');
const CORE = join(ARDUINO_AVR, 'cores/arduino');
export const ARDUINO_INCLUDES = ['-I', CORE, '-I', join(ARDUINO_AVR, 'variants/standard')];
const SOURCE = /\.(c|cpp|S|ino)$/;

/** As in the core's platform.txt. Its WString.cpp needs DECIMAL_DIG, which gcc 5 hides from C++. */
const ARDUINO = {
  all: [
    ...UNO,
    ...words('-g -Os -flto -ffunction-sections -fdata-sections -DDECIMAL_DIG=__DECIMAL_DIG__'),
    ...words('-DARDUINO=10819 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR'),
    ...ARDUINO_INCLUDES,
  ],
  c: words('-std=gnu11 -fno-fat-lto-objects'),
  cpp: words('-std=gnu++11 -fpermissive -fno-exceptions -fno-threadsafe-statics'),
  link: words('-fuse-linker-plugin -Wl,--gc-sections -lm'),
};

/** Compiles and links in one step. Rejects with the compiler's output. */
export async function compile(compiler: Compiler, options: BuildOptions): Promise<Build> {
  const { folder, sources } = await prepare(options);
  const elf = join(folder, 'firmware.elf');
  const log = await run(compiler, [...sources, ...(options.flags ?? []), '-o', elf], folder);
  return { elf, log, folder };
}

/** Builds for the Uno with the real Arduino core. An `.ino` gets no generated prototypes. */
export async function buildSketch(options: SketchOptions): Promise<Build> {
  const { folder, sources } = await prepare(options);
  const flags = [...(options.flags ?? [])];
  for (const library of options.libraries ?? []) {
    const root = resolve(library, existsSync(join(library, 'src')) ? 'src' : '.');
    flags.push(`-I${root}`);
    sources.push(...(await sourcesIn(root)));
  }
  const { objects, log } = await compileForUno(sources, flags, folder);
  const elf = join(folder, 'firmware.elf');
  const link = [...ARDUINO.all, ...objects, await arduinoCore(), ...ARDUINO.link, ...flags];
  return { elf, folder, log: log + (await run('avr-gcc', [...link, '-o', elf], folder)) };
}

/** Runs a tool to its end, and gives all that it printed. */
export function run(tool: string, args: string[], cwd?: string): Promise<string> {
  return new Promise((done, fail) => {
    execFile(tool, args, { cwd, maxBuffer: 1 << 28 }, (error, stdout, stderr) => {
      if (error) fail(new Error(`${error.message}\n${stdout}`));
      else done(stdout + stderr);
    });
  });
}

/** Runs a program on this input, and gives its output. Rejects if it fails, as under a sanitizer. */
export function pipeThrough(program: string, args: string[], input: Uint8Array): Promise<Buffer> {
  return new Promise((done, fail) => {
    const options = { encoding: 'buffer', maxBuffer: 1 << 28 } as const;
    const child = execFile(program, args, options, (error, stdout) =>
      error ? fail(error) : done(stdout),
    );
    child.stdin?.on('error', () => {}).end(input);
  });
}

export async function newBuildFolder(): Promise<string> {
  await mkdir(BUILDS, { recursive: true });
  return mkdtemp(join(BUILDS, 'build-'));
}

async function prepare(options: BuildOptions): Promise<{ folder: string; sources: string[] }> {
  const folder = await newBuildFolder();
  const sources = (options.sources ?? []).map((source) => resolve(source));
  for (const [name, text] of Object.entries(options.files ?? {})) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), text);
    if (SOURCE.test(name)) sources.push(name);
  }
  return { folder, sources };
}

async function compileForUno(
  sources: string[],
  flags: string[],
  folder: string,
): Promise<{ objects: string[]; log: string }> {
  const objects: string[] = [];
  let log = '';
  for (const source of sources) {
    const object = `${objects.length}-${basename(source)}.o`;
    const language = source.endsWith('.ino')
      ? [...ARDUINO.cpp, '-include', 'Arduino.h', '-x', 'c++']
      : ARDUINO[source.endsWith('.cpp') ? 'cpp' : 'c'];
    const args = [...ARDUINO.all, ...language, ...flags, '-c', source, '-o', object];
    log += await run('avr-gcc', args, folder);
    objects.push(object);
  }
  return { objects, log };
}

let core: Promise<string> | undefined;

/** Built once and kept. Test processes may race for it, so it is moved into place whole. */
function arduinoCore(): Promise<string> {
  return (core ??= (async () => {
    const archive = join(BUILDS, 'arduino-core.a');
    if (existsSync(archive)) return archive;
    const folder = await newBuildFolder();
    const { objects } = await compileForUno(await sourcesIn(CORE), ['-w'], folder);
    await run('avr-gcc-ar', ['rcs', 'core.a', ...objects], folder);
    await rename(join(folder, 'core.a'), archive);
    await rm(folder, { recursive: true });
    return archive;
  })());
}

async function sourcesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder, { recursive: true });
  return names
    .filter((name) => SOURCE.test(name) && !/^(examples|extras|tests?)\//.test(name))
    .sort()
    .map((name) => join(folder, name));
}

function words(text: string): string[] {
  return text.split(' ');
}
