/* Where the firmware library goes in each kind of project. docs/sdks.md has the same recipes. */
import { readFile } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';

export const NAME = 'SerialLens';
export const PROJECT_FILE = /^(?:platformio\.ini|CMakeLists\.txt|\.cproject|.*\.ino)$/;

export interface Destination {
  label: string;
  /** The part of the package that is copied. */
  from: string;
  to: string;
  nextStep: string;
}

interface Recipe extends Destination {
  file: RegExp;
  /** What the project file must say. */
  sign?: RegExp;
  /** The CMake files in its subfolders are no projects of their own. */
  ownsSubfolders?: true;
}

const CMAKE = /^CMakeLists\.txt$/;
const LINK = `Add add_subdirectory(${NAME}), and link your target with serial_lens.`;

/** The first that fits is taken. Here `to` starts at the project's folder. */
const RECIPES: Recipe[] = [
  {
    label: 'Arduino sketch',
    file: /\.ino$/,
    // Arduino compiles a sketch's own src folder, but puts nothing of it on the include path.
    from: 'firmware/src',
    to: `src/${NAME}`,
    nextStep: `Add #include "src/${NAME}/${NAME}.h" to the sketch.`,
  },
  {
    label: 'PlatformIO project',
    file: /^platformio\.ini$/,
    from: 'firmware',
    to: `lib/${NAME}`,
    nextStep: `Add #include <${NAME}.h> to your source.`,
  },
  {
    label: 'STM32CubeIDE project',
    file: /^\.cproject$/,
    sign: /com\.st\.stm32cube/,
    // It compiles all of Core, and has Core/Inc on the include path.
    from: 'firmware/src',
    to: `Core/Inc/${NAME}`,
    nextStep: `Add #include "${NAME}/${NAME}.h" to your source.`,
  },
  {
    label: 'ESP-IDF project',
    file: CMAKE,
    sign: /include\s*\([^)]*tools\/cmake\w*\/(?:project|idf)\.cmake/i,
    ownsSubfolders: true,
    from: 'firmware',
    to: `components/${NAME}`,
    nextStep: `Add #include <${NAME}.h> to your source. If its component has a REQUIRES list, add ${NAME} to that.`,
  },
  {
    label: 'Zephyr application',
    file: CMAKE,
    sign: /find_package\s*\(\s*Zephyr\b/i,
    ownsSubfolders: true,
    from: 'firmware',
    to: NAME,
    nextStep: `Add list(APPEND EXTRA_ZEPHYR_MODULES \${CMAKE_CURRENT_SOURCE_DIR}/${NAME}) before find_package(Zephyr).`,
  },
  {
    label: 'Pico SDK project',
    file: CMAKE,
    sign: /pico_sdk_init\s*\(/i,
    from: 'firmware',
    to: NAME,
    nextStep: `After pico_sdk_init(), add add_subdirectory(${NAME}), and link your target with serial_lens.`,
  },
  { label: 'CMake project', file: CMAKE, from: 'firmware', to: NAME, nextStep: LINK },
];

export async function destinationsFor(projectFiles: readonly string[]): Promise<Destination[]> {
  const projects: { folder: string; recipe: Recipe }[] = [];
  for (const file of projectFiles) {
    const recipe = await recipeFor(file);
    if (recipe) projects.push({ folder: dirname(file), recipe });
  }
  const owners = projects.filter(({ recipe }) => recipe.ownsSubfolders);
  const found = new Map<string, Destination>();
  for (const { folder, recipe } of projects) {
    const { label, from, nextStep } = recipe;
    const isPart = nextStep === LINK && owners.some((it) => folder.startsWith(it.folder + sep));
    const to = join(folder, recipe.to);
    if (!isPart) found.set(to, { label, from, to, nextStep });
  }
  return [...found.values()];
}

async function recipeFor(path: string): Promise<Recipe | undefined> {
  const fitting = RECIPES.filter(({ file }) => file.test(basename(path)));
  const needsText = fitting.some(({ sign }) => sign);
  const text = needsText ? await readFile(path, 'latin1').catch(() => '') : '';
  const code = text.replace(/^\s*#.*/gm, '');
  return fitting.find(({ sign }) => sign?.test(code) ?? true);
}
