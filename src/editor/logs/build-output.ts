// Two ways to a build's output. Neither sees everything, so both feed the catalogue.
import * as vscode from 'vscode';
import type { Target } from '../../log/descriptor';
import { BuildOutput, findTargets } from '../../log/harvest/build-output';
import { textToBytes } from '../../source/c-literals';
import type { Services } from '../services';
import { taskCommandLine } from '../tasks';

/** The `owner` and `source` of the problem matcher in package.json. */
const MATCHER = 'cser';
/** A command that goes on after its build, such as a watcher, is read when it falls silent. */
const SILENCE_MS = 300;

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

  async function readTerminal(execution: vscode.TerminalShellExecution): Promise<void> {
    const output = new BuildOutput(findTargets(execution.commandLine.value) ?? taskTargets);
    let silence: NodeJS.Timeout | undefined;
    for await (const data of execution.read()) {
      void messages.addPragmas(output.push(textToBytes(data)));
      clearTimeout(silence);
      silence = setTimeout(() => void messages.addPragmas(output.wholeLines()), SILENCE_MS);
    }
    clearTimeout(silence);
    void messages.addPragmas(output.end());
  }

  function readProblems(uris: readonly vscode.Uri[]): void {
    const ours = uris
      .flatMap((uri) => vscode.languages.getDiagnostics(uri))
      .filter(({ source }) => source === MATCHER);
    if (ours.length === 0) return;
    const output = textToBytes(ours.map(({ message }) => `${message}\n`).join(''));
    void messages.addPragmas(new BuildOutput(taskTargets).end(output));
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
