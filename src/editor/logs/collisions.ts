import * as vscode from 'vscode';
import { describeCollision } from '../../log/event-text';
import { withoutControls } from '../../log/safe-text';
import type { Services } from '../services';
import { Throttle } from '../throttle';

/** Reports calls whose different texts have one id, for as long as the source has both. */
export function reportCollisions({ context, messages }: Services): void {
  const problems = vscode.languages.createDiagnosticCollection('serial-lens');
  const updating = new Throttle(500, () => {
    const found: [vscode.Uri, vscode.Diagnostic[]][] = [];
    for (const collision of messages.catalog.collisions()) {
      // The source's own descriptors come last, and know today's line best.
      const byText = new Map(collision.map((it) => [it.text, it]));
      const text = withoutControls(describeCollision([...byText.values()]));
      for (const { file, line, id } of byText.values()) {
        const path = messages.places.resolve(file, id);
        const index = Math.max(0, line - 1);
        const range = new vscode.Range(index, 0, index, Number.MAX_SAFE_INTEGER);
        const problem = new vscode.Diagnostic(range, text, vscode.DiagnosticSeverity.Warning);
        problem.source = 'Serial Lens';
        if (path) found.push([vscode.Uri.file(path), [problem]]);
      }
    }
    problems.clear();
    problems.set(found);
  });
  context.subscriptions.push(problems, updating, messages.onDidChangeSource(updating.request), {
    dispose: messages.catalog.onChange(updating.request),
  });
}
