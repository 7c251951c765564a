import type * as vscode from 'vscode';
import { escapeRegExp } from '../escape-regexp';

type Word = string | vscode.ShellQuotedString | undefined;

/** What a task runs, for matching only: nothing is quoted, and variables stay as they are. */
export function taskCommandLine({ execution }: vscode.Task): string {
  const { commandLine, command, process, args } = (execution ?? {}) as Partial<
    Record<'commandLine' | 'command' | 'process', Word> & { args: Word[] }
  >;
  return [commandLine ?? command ?? process, ...(args ?? [])]
    .map((word) => (typeof word === 'object' ? word.value : word))
    .join(' ');
}

/** Matches a line that ends with the task's command, however it is quoted and its variables filled. */
export function commandPattern(task: vscode.Task): RegExp[] {
  const parts = taskCommandLine(task).split(/\$\{.*?\}/);
  if (!parts.some((part) => /\w/.test(part))) return [];
  const gap = String.raw`[\s'"]*`;
  const spelled = parts.map((part) =>
    part
      .split(/[\s'"]+/)
      .map(escapeRegExp)
      .join(gap),
  );
  return [new RegExp(`${spelled.join('.*')}${gap}$`)];
}
