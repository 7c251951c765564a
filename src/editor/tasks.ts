import type * as vscode from 'vscode';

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
