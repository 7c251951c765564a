import * as vscode from 'vscode';
import { fileName } from '../../source/paths';
import { forLabel } from '../plain-text';
import type { Services } from '../services';
import { askWhatToOpen, workspacePath } from '../workspace';

const TITLE = 'Choose ELF file for crashes';

/** The choice holds until the window closes. */
export async function chooseProgram({ messages }: Services, given: unknown): Promise<void> {
  const { programs } = messages.catalog;
  await messages.refresh();
  const files = programs.current.map(({ name, at }) => ({
    label: forLabel(workspacePath(name) ?? name),
    description: `built ${new Date(at).toLocaleString()}${name === programs.chosen ? ', chosen' : ''}`,
    name,
  }));
  const automatic = {
    label: 'Automatic',
    description: "by the dump's hash, processor and addresses",
  };
  const other = { label: 'Another file…' };
  const items: (vscode.QuickPickItem & { name?: string })[] = [automatic, ...files, other];
  const item = given ? other : await vscode.window.showQuickPick(items, { title: TITLE });
  if (item === automatic) programs.chosen = undefined;
  const path =
    item === other
      ? await askWhatToOpen(TITLE, given)
      : item && files.find((it) => it === item)?.name;
  if (!path) return;

  // It is chosen first, so that it stays in memory however old it is.
  const before = programs.chosen;
  programs.chosen = path;
  try {
    await messages.addFile(path);
    if (programs.current.some(({ name }) => name === path)) return;
    throw new Error(`${fileName(path)} is no ELF file with symbols for Arm, RISC-V or Xtensa.`);
  } catch (error) {
    programs.chosen = before;
    throw error;
  }
}
