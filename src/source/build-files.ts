import { createHash } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { posix, win32 } from 'node:path';

/** What the default of `serialLens.buildFiles` finds beside the firmware, by the end of its path. */
const BY_PRODUCTS = [
  // CMake's probes of the compiler, and the tools that it fetches.
  /\/(CMakeFiles|_deps)\/.*\.(elf|axf)$/,
  // ESP-IDF, also under PlatformIO: the bootloader, and programs for the low-power core.
  /\/(bootloader|\.pio\/build\/[^/]+)\/bootloader\.elf$/,
  /\/esp-idf\/[^/]+\/ulp[^/]*\/[^/]+\.elf$/,
  // Zephyr: earlier passes of the linker, and the images that start the application.
  /\/zephyr_(pre\d+|prebuilt|final)\.elf$/,
  /\/(mcuboot|b0n?)\/zephyr\/zephyr\.elf$/,
  /\/tfm\/(api_ns\/)?bin\/[^/]+$/,
  // pico-sdk's second boot stage.
  /\/(boot_stage2\/[^/]+|bs2_default)\.elf$/,
  // Cargo: its working folders, an example's copy with a hash, and all but programs.
  /\/target\/([^/]+-[^/]+\/[^/]+|debug|release)\/(build|deps|incremental|\.fingerprint)(\/|$)/,
  /\/target\/[^/]+-[^/]+\/[^/]+\/examples(\/[^/]+-[0-9a-f]{16}(\.elf)?)?$/,
  /\/target\/[^/]+-[^/]+\/[^/]+\/(examples\/)?[^/]*\.(?!(elf|axf|log)$)[^/.]+$/,
];

/** Whether a file in a build folder is something else than the firmware or a log of its build. */
export function isByProduct(path: string): boolean {
  const slashed = `/${path.replaceAll('\\', '/')}`;
  return BY_PRODUCTS.some((pattern) => pattern.test(slashed));
}

export interface Computer {
  platform: NodeJS.Platform;
  env: NodeJS.ProcessEnv;
  home: string;
  temporary: string;
}

/**
 * Where arduino-cli and the Arduino IDE 2 would leave the ELF files of the sketches in these
 * folders. The files lie outside the workspace, and they and their folders may not exist yet.
 */
export async function arduinoCacheFiles(
  sketchFolders: readonly string[],
  computer: Computer = {
    platform: process.platform,
    env: process.env,
    home: homedir(),
    temporary: tmpdir(),
  },
): Promise<string[]> {
  const path = computer.platform === 'win32' ? win32 : posix;
  const { env, temporary } = computer;
  const caches = [
    env.ARDUINO_BUILD_CACHE_PATH,
    path.join(userCache(computer), 'arduino'),
    // Before arduino-cli 1.0.4.
    path.join(temporary, 'arduino'),
  ].filter((cache): cache is string => Boolean(cache));
  const files = sketchFolders.map(async (folder) => {
    // It hashes the path without links and with a capital drive letter; the editor's is small.
    const real = await realpath(folder).catch(() => path.resolve(folder));
    const sketch = real.replace(/^[a-z]:/, (drive) => drive.toUpperCase());
    const hash = createHash('md5').update(sketch).digest('hex').toUpperCase();
    const name = `${path.basename(sketch)}.ino.elf`;
    return caches.map((cache) => path.join(cache, 'sketches', hash, name));
  });
  return [...new Set((await Promise.all(files)).flat())];
}

function userCache({ platform, env, home }: Computer): string {
  if (platform === 'win32') return env.LOCALAPPDATA || win32.join(home, 'AppData', 'Local');
  if (platform === 'darwin') return posix.join(home, 'Library', 'Caches');
  return env.XDG_CACHE_HOME || posix.join(home, '.cache');
}
