import { existsSync } from 'node:fs';
import { cp, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { fileError } from '../../file-error';
import { listFiles } from '../../source/source-files';
import { packageFile } from '../../transport/package-files';
import { tell } from '../commands';
import { forLabel } from '../plain-text';
import { workspaceFolders } from '../workspace';
import { destinationsFor, NAME, PROJECT_FILE, type Destination } from './recipes';

const MAX_CHOICES = 20;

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
  const own = files.filter(
    (file) => !file.includes(`${NAME}/`) && !/(?:^|\/)examples\//.test(file),
  );
  const found = await destinationsFor(own.map((file) => join(root, file)));
  const other = {
    label: 'Another build system',
    from: 'firmware',
    to: join(root, NAME),
    nextStep: `Compile its src/lens/*.c, put its src on the include path, and include <${NAME}.h>.`,
  };
  return [...found.slice(0, MAX_CHOICES), other];
}

function shown(path: string): string {
  return vscode.workspace.asRelativePath(path);
}
