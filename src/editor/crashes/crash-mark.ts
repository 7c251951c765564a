import { statSync } from 'node:fs';
import * as vscode from 'vscode';
import { findCulprit, type Culprit } from '../../log/annotators/crashes/culprit';
import type { Crash } from '../../log/events';
import { oneLine } from '../plain-text';
import type { Services } from '../services';
import { Throttle } from '../throttle';
import { workspacePath } from '../workspace';

const MAX_LENGTH = 300;

/**
 * Marks the line of the latest crash. A board restarts right after one, so the mark outlasts a
 * reset. It goes when its file is edited or the firmware is rebuilt.
 */
export class CrashMark {
  private readonly problems = vscode.languages.createDiagnosticCollection('serial-lens-crash');
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('diffEditor.removedLineBackground'),
    overviewRulerColor: new vscode.ThemeColor('editorError.foreground'),
    after: { color: new vscode.ThemeColor('editorError.foreground'), margin: '0 0 0 2em' },
  });
  private readonly updating = new Throttle(250, () => this.update());
  private readonly subscriptions: vscode.Disposable;
  private crash?: Crash;
  private shown?: { uri: vscode.Uri; line: number; text: string };

  constructor(private readonly services: Services) {
    this.subscriptions = vscode.Disposable.from(
      this.problems,
      this.decoration,
      this.updating,
      vscode.window.onDidChangeVisibleTextEditors(() => this.draw()),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && this.isMarked(document)) this.clear();
      }),
      {
        dispose: services.messages.catalog.programs.onRebuild((name) => {
          if (name === this.crash?.program?.name) this.clear();
        }),
      },
    );
  }

  show(crash: Crash): void {
    this.crash = crash;
    this.updating.request();
  }

  clear(): void {
    this.crash = undefined;
    this.updating.runNow();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private update(): void {
    const { crash, services } = this;
    const culprit =
      crash &&
      findCulprit(crash, (file) => {
        const path = services.messages.places.resolve(file);
        return path && workspacePath(path) ? path : undefined;
      });
    this.problems.clear();
    this.shown = undefined;
    if (culprit && crash.program) this.report(culprit, crash.program);
    this.draw();
  }

  private report(
    { path, line, text, guess }: Culprit,
    program: { name: string; at: number },
  ): void {
    const uri = vscode.Uri.file(path);
    let doubt = guess ? '(guess) ' : '';
    if (hasChangedSince(uri, program.at)) doubt = '(guess: changed since the build) ';
    // The doubt comes first, since the end of a long line is out of sight.
    this.shown = { uri, line: line - 1, text: doubt + oneLine(text, MAX_LENGTH) };
    const range = new vscode.Range(line - 1, 0, line - 1, Number.MAX_SAFE_INTEGER);
    const { Error, Warning } = vscode.DiagnosticSeverity;
    const problem = new vscode.Diagnostic(range, this.shown.text, doubt ? Warning : Error);
    problem.source = `Serial Lens, with ${workspacePath(program.name) ?? program.name}`;
    this.problems.set(uri, [problem]);
  }

  private draw(): void {
    const { line = 0, text: contentText } = this.shown ?? {};
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const range =
        this.isMarked(document) && line < document.lineCount && document.lineAt(line).range;
      const marks = range ? [{ range, renderOptions: { after: { contentText } } }] : [];
      editor.setDecorations(this.decoration, marks);
    }
  }

  private isMarked({ uri }: vscode.TextDocument): boolean {
    return uri.toString() === this.shown?.uri.toString();
  }
}

function hasChangedSince(uri: vscode.Uri, at: number): boolean {
  const { textDocuments } = vscode.workspace;
  if (textDocuments.some((it) => it.isDirty && it.uri.toString() === uri.toString())) return true;
  return (statSync(uri.fsPath, { throwIfNoEntry: false })?.mtimeMs ?? 0) > at;
}
