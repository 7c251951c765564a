import { existsSync, readdirSync } from 'node:fs';
import { findProgram, run, SetupError } from './run.mjs';

const program =
  (...names) =>
  () =>
    findProgram(...names) !== undefined;
const path = (name) => () => existsSync(name);
const inSubfolder = (parent, name) => () =>
  existsSync(parent) &&
  readdirSync(parent).some((child) => existsSync(`${parent}/${child}/${name}`));

export const CHROMIUM_NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

// Each table gives a Debian package and how to tell, on any system, that what it brings is there.

/** For building code-server's native modules. */
export const FOR_INSTALLING_THE_EDITOR = {
  make: program('make'),
  'g++': program('g++'),
  python3: program('python3'),
};

/** code-server's search, which also finds files for extensions. */
export const FOR_RUNNING_THE_EDITOR = { ripgrep: program('rg') };

export const FOR_TESTS = {
  ...FOR_INSTALLING_THE_EDITOR,
  ...FOR_RUNNING_THE_EDITOR,
  git: program('git'),
  gcc: program('gcc'),
  clang: program('clang'),
  'libclang-rt-dev': inSubfolder('/usr/lib/clang', 'lib/linux'),
  'gcc-avr': program('avr-gcc'),
  'avr-libc': path('/usr/lib/avr/include/avr/io.h'),
  'arduino-core-avr': path('/usr/share/arduino/hardware/arduino/avr/cores'),
  'arduino-builder': program('arduino-builder'),
  'gcc-arm-none-eabi': program('arm-none-eabi-gcc'),
  'libnewlib-arm-none-eabi': path('/usr/lib/arm-none-eabi/newlib/libc.a'),
  'libstdc++-arm-none-eabi-dev': path('/usr/include/newlib/c++'),
  'gcc-riscv64-unknown-elf': program('riscv64-unknown-elf-gcc'),
  'gcc-xtensa-lx106': program('xtensa-lx106-elf-gcc'),
  llvm: program('llvm-addr2line'),
  lld: program('ld.lld'),
  'qemu-system-arm': program('qemu-system-arm'),
  'qemu-system-misc': program('qemu-system-riscv32'),
  'firmware-microbit-micropython': path('/usr/share/firmware-microbit-micropython'),
  socat: program('socat'),
  cmake: program('cmake'),
  'xz-utils': program('xz'),
  chromium: program(...CHROMIUM_NAMES),
};

/** Installs what is missing as root on Debian. Anywhere else it names the command that does. */
export function ensureSystemPackages(wanted) {
  const missing = Object.keys(wanted).filter((name) => !wanted[name]());
  if (missing.length === 0) return;
  const install = ['install', '-y', '--no-install-recommends', ...missing];
  if (process.getuid?.() !== 0 || !findProgram('apt-get')) {
    throw new SetupError(
      `System packages are missing: ${missing.join(', ')}. On Debian or Ubuntu, install them with\n` +
        `  sudo apt-get update && sudo apt-get ${install.join(' ')}`,
    );
  }
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update'], { env });
  run('apt-get', install, { env });
}
