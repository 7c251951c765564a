import * as vscode from 'vscode';
import { showingFailure } from './commands';
import { showPage } from './webview-page';

interface WebviewListener<Incoming> {
  receive(message: Incoming): unknown;
  /** The page is new, or in sight again, and needs all that it shows. */
  shown(): void;
}

/** One of our webview views. The editor throws its page away when the view is moved. */
export class WebviewHost<Incoming extends { kind: string }, Outgoing> {
  private view?: vscode.WebviewView;
  private ready = false;
  private waiting: (() => void)[] = [];

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly name: 'sidebar' | 'panel',
    private readonly listener: WebviewListener<Incoming>,
  ) {}

  attach(view: vscode.WebviewView): void {
    const { listener } = this;
    [this.view, this.ready] = [view, false];
    view.webview.onDidReceiveMessage((message: Incoming | { kind: 'ready' }) => {
      if (message.kind !== 'ready')
        return showingFailure(() => listener.receive(message as Incoming));
      this.ready = true;
      listener.shown();
      for (const resolve of this.waiting.splice(0)) resolve();
    });
    view.onDidChangeVisibility(() => this.visible && listener.shown());
    view.onDidDispose(() => this.view === view && (this.view = undefined));
    showPage(view.webview, this.context.extensionUri, this.name);
  }

  get visible(): boolean {
    return this.ready && !!this.view?.visible;
  }

  /** Resolves once the page can take messages. */
  async show(preserveFocus = false): Promise<void> {
    await vscode.commands.executeCommand(`serialLens.${this.name}.focus`, { preserveFocus });
    if (!this.ready || !this.view) await new Promise<void>((resolve) => this.waiting.push(resolve));
  }

  post(message: Outgoing): void {
    void this.view?.webview.postMessage(message);
  }
}
