import * as vscode from 'vscode';
import { describeFrame } from '../../log/annotators/crashes/frame-text';
import { LogDecoder } from '../../log/decoder';
import type { Crash, CrashFrame } from '../../log/events';
import { withoutControls } from '../../log/safe-text';
import { LOG_LANGUAGE } from '../logs/log-channel';
import type { Services } from '../services';
import { workspacePath } from '../workspace';
import type { CrashMark } from './crash-mark';

const SCHEME = 'serial-lens-crash';
const MAX_CHARACTERS = 1_000_000;

/** Shows a dump from the selection or the clipboard with its frames, in a document that is only read. */
export class PastedDumps {
  private readonly texts = new Map<string, string>();
  private readonly subscriptions = vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: ({ path }) => this.texts.get(path),
    }),
  );
  private count = 0;

  constructor(
    private readonly services: Services,
    private readonly mark: CrashMark,
  ) {}

  async decode(given: unknown): Promise<void> {
    const { text, origin } = await findText(given);
    if (text.length > MAX_CHARACTERS) {
      throw new Error(`${origin} is over the limit of a million characters. Take only the dump.`);
    }
    await this.services.messages.refresh();
    const { lines, crash, hasFrames } = this.read(text);
    if (!crash && !hasFrames) {
      throw new Error(
        `${origin} holds no crash dump. Select or copy all of it, with its first line.`,
      );
    }
    if (crash) this.mark.show(crash);
    const uri = vscode.Uri.from({ scheme: SCHEME, path: `Crash ${++this.count}` });
    const heading = crash ? [`Cause: ${crash.cause}`, ''] : [];
    // The editor asks once, and keeps the text for as long as it needs it.
    this.texts.set(uri.path, withoutControls([...heading, ...lines].join('\n')));
    const document = await vscode.workspace.openTextDocument(uri);
    this.texts.delete(uri.path);
    await vscode.window.showTextDocument(
      await vscode.languages.setTextDocumentLanguage(document, LOG_LANGUAGE),
      { preview: false },
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private read(text: string): { lines: string[]; crash?: Crash; hasFrames: boolean } {
    const result = {
      lines: [] as string[],
      crash: undefined as Crash | undefined,
      hasFrames: false,
    };
    const decoder = new LogDecoder({
      catalog: this.services.messages.catalog,
      formats: [],
      packet() {},
      emit: (event) => {
        if (event.kind === 'notice') result.lines.push(`… ${event.text}`);
        if (event.kind !== 'text' || event.open) return;
        const frames = (event.frames ?? []).map((frame) => this.frameLine(frame));
        result.lines.push(event.whole ?? event.text, ...frames);
        result.crash = event.crash ?? result.crash;
        result.hasFrames ||= frames.length > 0;
      },
    });
    decoder.push(Buffer.from(`${text.trimEnd()}\n`));
    decoder.end();
    return result;
  }

  /** As in a device's output channel, so that its links work here too. */
  private frameLine(frame: CrashFrame): string {
    const { file, line, guess } = frame;
    const path = file && this.services.messages.places.resolve(file);
    const place = file ? `  (${(path && workspacePath(path)) ?? file}:${line})` : '';
    return `${describeFrame(frame)}${guess ? '  (guess)' : ''}${place}`;
  }
}

async function findText(given: unknown): Promise<{ text: string; origin: string }> {
  if (typeof given === 'string') return { text: given, origin: 'The text' };
  const editor = vscode.window.activeTextEditor;
  // A word that happens to be selected is no dump.
  const selected = editor?.document.getText(editor.selection) ?? '';
  if (/\s|0x/.test(selected.trim())) return { text: selected, origin: 'The selection' };
  return { text: await vscode.env.clipboard.readText(), origin: 'The clipboard' };
}
