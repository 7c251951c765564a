/* Builds the Lens library into test firmware, for each kind of processor. */
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { buildSketch, compile, type Build } from './compilers';

export const LENS_INCLUDE = `-I${resolve('firmware/src')}`;
export const LENS_SOURCES = readdirSync('firmware/src/lens')
  .filter((name) => name.endsWith('.c'))
  .map((name) => `firmware/src/lens/${name}`);

export const STRICT = ['-Wall', '-Wextra', '-Werror'];
export const SANITIZED = ['-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
export const CORTEX_M0 = [
  ...['-mcpu=cortex-m0', '-mthumb', '-Os', '-flto', '-fno-exceptions', '-ffunction-sections'],
  ...['-fdata-sections', '-Wl,--gc-sections', '-specs=nano.specs', '-nostartfiles'],
];

export function program(name: string): string {
  return resolve('test/firmware/programs', name);
}

const SHARED = [program('exports.c'), program('log_cases.c')];

/** Serves test/firmware/programs/exports.h on its standard input and output. */
export function buildPcDevice(flags = ['-O2']): Promise<Build> {
  return compile('gcc', {
    sources: [program('pc.cpp'), ...SHARED, ...LENS_SOURCES],
    flags: [LENS_INCLUDE, ...STRICT, '-fno-exceptions', ...flags],
  });
}

export function buildUnoDevice(): Promise<Build> {
  return buildSketch({
    sources: [program('uno.ino'), ...SHARED],
    libraries: ['firmware'],
    flags: STRICT,
  });
}

export function buildMicrobitDevice(): Promise<Build> {
  return compile('arm-none-eabi-gcc', {
    sources: [program('microbit.cpp'), ...SHARED, ...LENS_SOURCES],
    flags: [LENS_INCLUDE, ...STRICT, ...CORTEX_M0, '-T', program('microbit.ld')],
  });
}
