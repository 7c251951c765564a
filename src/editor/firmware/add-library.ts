import { existsSync } from 'node:fs';
import { cp, readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import * as vscode from 'vscode';
import { fileError } from '../../file-error';
import { listFiles } from '../../source/source-files';
import { packageFile } from '../../transport/package-files';
import { tell } from '../commands';
import { forLabel } from '../plain-text';
import { workspaceFolders } from '../workspace';

const NAME = 'SerialLens';
const PROJECT_FILE = /^(?:platformio\.ini|CMakeLists\.txt|.*\.ino)$/;
const MAX_CHOICES = 20;

interface Destination {
  label: string;
  /** The part of the package that is copied. */
  from: string;
  to: string;
  nextStep: string;
}

/** Copies the firmware library into one of the workspace's projects. It overwrites nothing. */
export async function addFirmwareLibrary(): Promise<void> {
  const destinations = (await Promise.all(workspaceFolders().map(destinationsIn))).flat();
  if (destinations.length === 0) throw new Error("Open the firmware's folder first.");
  const items = destinations.map((it) => ({ ...it, description: forLabel(shown(it.to)) }));
  const chosen = await vscode.window.showQuickPick(items, { title: 'Add firmware library' });
  if (!chosen) return;
  const { from, to, nextStep } = chosen;
  if (existsSync(to) && (await readdir(to)).length > 0) {
    throw new Error(
      `${shown(to)} exists already. To update the library, remove that folder first.`,
    );
  }
  await cp(packageFile(from), to, { recursive: true }).catch((error: unknown) => {
    throw fileError('write', to, error);
  });
  tell(`Added ${shown(to)}. ${nextStep}`);
}

async function destinationsIn(root: string): Promise<Destination[]> {
  const { files } = await listFiles(root, PROJECT_FILE);
  const found = files
    .filter((file) => !file.includes(`${NAME}/`) && !/(?:^|\/)examples\//.test(file))
    .map((file) => destinationFor(join(root, file)));
  const other = {
    label: 'Another build system',
    from: 'firmware',
    to: join(root, NAME),
    nextStep: `Compile its src/lens/*.c, put its src on the include path, and include <${NAME}.h>.`,
  };
  const distinct = new Map(found.map((it) => [it.to, it]));
  return [...[...distinct.values()].slice(0, MAX_CHOICES), other];
}

function destinationFor(projectFile: string): Destination {
  const folder = dirname(projectFile);
  if (projectFile.endsWith('.ino')) {
    // Arduino compiles a sketch's own src folder, but puts nothing of it on the include path.
    const nextStep = `Add #include "src/${NAME}/${NAME}.h" to the sketch.`;
    return {
      label: 'Arduino sketch',
      from: 'firmware/src',
      to: join(folder, 'src', NAME),
      nextStep,
    };
  }
  if (projectFile.endsWith('.ini')) {
    const nextStep = `Add #include <${NAME}.h> to your source.`;
    return {
      label: 'PlatformIO project',
      from: 'firmware',
      to: join(folder, 'lib', NAME),
      nextStep,
    };
  }
  const nextStep = `Add add_subdirectory(${NAME}), and link your target with serial_lens.`;
  return { label: 'CMake project', from: 'firmware', to: join(folder, NAME), nextStep };
}

function shown(path: string): string {
  return vscode.workspace.asRelativePath(path);
}
