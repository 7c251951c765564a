// Two ways to a build's output. Neither sees everything, so both feed the catalogue.
import * as vscode from 'vscode';
import type { Target } from '../../log/descriptor';
import { findTargets } from '../../log/harvest/build-log';
import { readPragmas } from '../../log/harvest/harvester';
import { textToBytes } from '../../source/c-literals';
import type { Services } from '../services';
import { taskCommandLine } from '../tasks';

/** The `owner` and `source` of the problem matcher in package.json. */
const MATCHER = 'cser';
/** A command that goes on after its build, such as a watcher, is read when it falls silent. */
const SILENCE_MS = 300;
const MAX_HELD_LENGTH = 1024 * 1024;

export interface Builds {
  noteTask(task: vscode.Task): void;
  readTerminal(execution: vscode.TerminalShellExecution): Promise<void>;
}

/** Gives its handlers, for an event that came before it could listen. */
export function harvestBuildOutput({ context, messages, devices }: Services): Builds {
  const problems = vscode.languages.createDiagnosticCollection(MATCHER);
  let taskTargets: Target[] | undefined;

  function noteTask(task: vscode.Task): void {
    taskTargets = findTargets(taskCommandLine(task));
  }

  function harvest(output: string, known: Target[] | undefined): void {
    const pragmas = readPragmas(textToBytes(output));
    void messages.addPragmas(pragmas.map((it) => ({ ...it, targets: it.targets ?? known })));
  }

  async function readTerminal(execution: vscode.TerminalShellExecution): Promise<void> {
    let targets = findTargets(execution.commandLine.value);
    let held = '';
    let silence: NodeJS.Timeout | undefined;
    const harvestUpTo = (end: number): void => {
      const output = held.slice(0, end);
      held = held.slice(end);
      targets ??= findTargets(output);
      harvest(output, targets ?? taskTargets);
    };
    for await (const data of execution.read()) {
      held += data;
      if (held.length > MAX_HELD_LENGTH) harvestUpTo(beforeLastPragma(held));
      clearTimeout(silence);
      silence = setTimeout(() => harvestUpTo(held.lastIndexOf('\n') + 1), SILENCE_MS);
    }
    clearTimeout(silence);
    harvestUpTo(held.length);
  }

  function readProblems(uris: readonly vscode.Uri[]): void {
    const ours = uris
      .flatMap((uri) => vscode.languages.getDiagnostics(uri))
      .filter(({ source }) => source === MATCHER);
    if (ours.length === 0) return;
    harvest(ours.map(({ message }) => `${message}\n`).join(''), taskTargets);
    // A collection with the matcher's owner is the one way to take its markers out of the view.
    // Anything but clear() would make the editor stop telling us of that owner's markers.
    problems.clear();
  }

  // Without a device there is no hurry: connecting looks again.
  const buildEnded = (): unknown => devices.active && messages.refresh();
  context.subscriptions.push(
    problems,
    vscode.tasks.onDidEndTask(buildEnded),
    vscode.window.onDidEndTerminalShellExecution(buildEnded),
    vscode.tasks.onDidStartTask(({ execution }) => noteTask(execution.task)),
    vscode.window.onDidStartTerminalShellExecution(({ execution }) => readTerminal(execution)),
    vscode.languages.onDidChangeDiagnostics(({ uris }) => readProblems(uris)),
  );
  return { noteTask, readTerminal };
}

/** Where to cut so that a descriptor that is still arriving stays whole. */
function beforeLastPragma(output: string): number {
  const pragma = output.lastIndexOf('#pragma');
  const cut = output.lastIndexOf('\n', pragma > output.length / 2 ? pragma : Infinity) + 1;
  return cut > output.length / 4 ? cut : output.length;
}
