import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Frame, Locator, Page } from 'playwright-core';
import { ROOT } from '../../scripts/setup/run.mjs';
import { makeVsix } from '../../scripts/setup/vsix.mjs';
import { escapeRegExp } from '../../src/escape-regexp';
import { launch, writeFile, type Launched, type LaunchOptions } from './editor-launch';
import { until } from './until';

export const THEMES = {
  dark: { name: 'Dark Modern', className: 'vs-dark' },
  light: { name: 'Light Modern', className: 'vs' },
  'high-contrast': { name: 'Dark High Contrast', className: 'hc-black' },
};
export type Theme = keyof typeof THEMES;

/** Starts VS Code in a browser, with the packaged extension installed and a workspace open. */
export async function startEditor(options: LaunchOptions = {}): Promise<Editor> {
  const vsix = process.env.SERIAL_LENS_VSIX ?? makeVsix();
  const editor = new Editor(await launch({ vsix, ...options }));
  try {
    await editor.reload();
  } catch (error) {
    await editor.close();
    throw error;
  }
  return editor;
}

/** Does what a person would, by keys and clicks. */
export class Editor {
  readonly page: Page;
  readonly workspace: string;

  constructor(private readonly launched: Launched) {
    this.page = launched.page;
    this.workspace = launched.workspace;
  }

  close(): Promise<void> {
    return this.launched.close();
  }

  /** Opens the window anew, and waits until the extension is activated. */
  async reload(): Promise<void> {
    const activations = (): number =>
      this.readLogs('remoteexthost.log').split('_doActivateExtension serial-lens.').length;
    const before = activations();
    await this.page.goto(this.launched.url.href);
    await this.page.locator('.monaco-workbench .statusbar-item').first().waitFor();
    await until('the extension to activate', () => activations() > before);
  }

  /** Runs a command from the palette by its whole title: "Serial Lens: Connect device". */
  async command(title: string): Promise<void> {
    await this.openQuickInput(`>${title}`);
    await this.quickPickRow(new RegExp(`^${escapeRegExp(title)}$`)).click();
  }

  /** The row of the open quick pick whose label has this text. */
  quickPickRow(label: string | RegExp): Locator {
    const has = this.page.locator('.label-name', { hasText: label });
    return this.page.locator('.quick-input-list .monaco-list-row:visible', { has }).first();
  }

  /** Chooses from the open quick pick. */
  async pick(label: string | RegExp): Promise<void> {
    await this.quickPickRow(label).click();
  }

  /** Types into the input box or quick pick that shows `prompt`, and accepts. */
  async answer(prompt: string | RegExp, text: string): Promise<void> {
    const widget = this.page.locator('.quick-input-widget:visible');
    await widget.getByText(prompt).or(widget.getByPlaceholder(prompt)).first().waitFor();
    await this.quickInput().fill(text);
    await this.quickInput().press('Enter');
  }

  async openFile(path: string, line?: number): Promise<void> {
    await this.openQuickInput(join(this.workspace, path) + (line ? `:${line}` : ''));
    await this.pick(basename(path));
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${path}"]`).waitFor();
  }

  /** "Connect device", with a typed address. A port that is new is asked for its baud rate. */
  async connect(address: string, baudRate?: number): Promise<void> {
    await this.command('Serial Lens: Connect device');
    await this.quickPickRow('Demo board').waitFor();
    await this.quickInput().fill(address);
    await this.pick(address);
    if (baudRate) await this.pick(new RegExp(`^${baudRate}$`));
  }

  async runTask(label: string): Promise<void> {
    await this.command('Tasks: Run Task');
    await this.pick(label);
  }

  /** The visible lines of the open file that have this text, or those of the Output view. */
  line(text: string | RegExp, where: 'editor' | 'output' = 'editor'): Locator {
    const part = where === 'editor' ? '.part.editor' : '.part.panel';
    return this.page.locator(`${part} .view-line`, { hasText: text });
  }

  /** Points at a word on the last such line, and gives the text of the hover once it has `awaited`. */
  async hover(line: Locator, word: string, awaited: string | RegExp): Promise<string> {
    const hover = this.page.locator('.monaco-hover:visible', { hasText: awaited });
    return until(`a hover on ${word}`, async () => {
      await this.page.mouse.move(0, 0);
      await this.page.keyboard.press('Escape');
      await this.pointAt(line, word);
      return hover.innerText({ timeout: 3000 }).catch(() => undefined);
    });
  }

  async pointAt(line: Locator, word: string): Promise<void> {
    const { x, y } = await line.last().evaluate((node, word) => {
      const range = document.createRange();
      const walker = document.createTreeWalker(node, NodeFilter.SHOW_TEXT);
      let offset = node.textContent!.indexOf(word);
      while (walker.nextNode() && offset >= walker.currentNode.textContent!.length) {
        offset -= walker.currentNode.textContent!.length;
      }
      range.setStart(walker.currentNode, offset);
      range.setEnd(walker.currentNode, offset + 1);
      const { left, top, width, height } = range.getBoundingClientRect();
      return { x: left + width / 2, y: top + height / 2 };
    }, word);
    await this.page.mouse.move(x, y, { steps: 2 });
  }

  codeLens(text: string | RegExp): Locator {
    return this.page.locator('.codelens-decoration a:visible', { hasText: text });
  }

  /** Answers the editor's own file dialog with a path in the workspace. */
  async chooseFile(title: string | RegExp, path: string): Promise<void> {
    await this.page.locator('.quick-input-title', { hasText: title }).waitFor();
    await this.page.locator('.quick-input-list .monaco-list-row:visible').first().waitFor();
    await this.quickInput().fill(join(this.workspace, path));
    await this.quickInput().press('Enter');
  }

  /** The texts that decorations put at the ends of lines. */
  async inlineNotes(): Promise<string> {
    const notes = await this.page
      .locator('.part.editor .view-line span[class*="ced-"]')
      .evaluateAll((nodes) => nodes.map((node) => getComputedStyle(node, '::after').content));
    return notes.join('\n');
  }

  /** As in `main.c:12`. */
  async cursorPlace(): Promise<string> {
    const tab = await this.page.locator('.tab.active .label-name').allInnerTexts();
    const status = await this.page.locator('[id="status.editor.selection"]').allInnerTexts();
    return `${tab[0]}:${/Ln (\d+)/.exec(status[0] ?? '')?.[1]}`;
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  readFile(path: string): string {
    return readFileSync(join(this.workspace, path), 'utf8');
  }

  hasFile(path: string): boolean {
    return existsSync(join(this.workspace, path));
  }

  writeFile(path: string, content: string | Uint8Array): void {
    writeFile(join(this.workspace, path), content);
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator('.notification-list-item', { hasText: text }).first();
  }

  statusBarItem(text: string | RegExp): Locator {
    return this.page.locator('.statusbar-item', { hasText: text }).first();
  }

  /** The document of one of our webviews, by the name of its bundle. It must be showing. */
  webview(bundle: string): Promise<Frame> {
    return until(`the webview "${bundle}"`, async () => {
      for (const frame of this.page.frames()) {
        // A frame may go away while it is asked.
        if (await showsPage(frame, bundle).catch(() => false)) return frame;
      }
    });
  }

  /** All that was written to the output channels whose name contains this, shown or not. */
  outputChannel(name: string): string {
    return this.readLogs(name.replace(/[\\/:*?"<>|]/g, ''));
  }

  async setTheme(theme: Theme): Promise<void> {
    const { name, className } = THEMES[theme];
    await this.command('Preferences: Color Theme');
    await this.page.getByPlaceholder('Select Color Theme').fill(name);
    await this.pick(name);
    await this.page.locator(`.monaco-workbench.${className}`).waitFor();
  }

  /** Drags the bottom panel's edge. */
  async setPanelHeight(height: number): Promise<void> {
    const box = (await this.page.locator('.part.panel').boundingBox())!;
    await this.drag(
      [box.x + box.width / 2, box.y],
      [box.x + box.width / 2, box.y + box.height - height],
    );
  }

  /** Drags the side bar's edge. */
  async setSidebarWidth(width: number): Promise<void> {
    const box = await this.page.locator('.part.sidebar').boundingBox();
    if (!box) throw new Error('The side bar is hidden');
    await this.drag([box.x + box.width, box.y + 15], [box.x + width, box.y + 15]);
  }

  async drag(from: [number, number], to: [number, number]): Promise<void> {
    const { mouse } = this.page;
    await mouse.move(...from);
    await mouse.down();
    await mouse.move(...to, { steps: 4 });
    await mouse.up();
    await mouse.move(0, 0);
  }

  /**
   * Writes `test-results/NAME.png`, of the window or of one part. With UPDATE_SCREENSHOTS=1 in the
   * environment, one that is for the `docs` also replaces `docs/images/NAME.png`.
   */
  async screenshot(name: string, options: { of?: Locator; docs?: boolean } = {}): Promise<void> {
    const image = await (options.of ?? this.page).screenshot({ animations: 'disabled' });
    writeFile(join(ROOT, 'test-results', `${name}.png`), image);
    if (options.docs && process.env.UPDATE_SCREENSHOTS) {
      writeFile(join(ROOT, 'docs/images', `${name}.png`), image);
    }
  }

  private quickInput(): Locator {
    return this.page.locator('.quick-input-box input');
  }

  private async openQuickInput(text: string): Promise<void> {
    // A view that is still opening may take the focus, which closes the palette.
    await until('the palette', async () => {
      await this.page.keyboard.press('F1');
      const filled = this.quickInput().fill(text, { timeout: 3000 });
      return filled.then(() => true).catch(() => false);
    });
  }

  /** The editor keeps its logs and each output channel in files. */
  private readLogs(name: string): string {
    const folder = join(this.launched.userData, 'logs');
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.log') && basename(path).includes(name))
      .sort()
      .map((path) => readFileSync(join(folder, path), 'utf8'))
      .join('');
  }
}

async function showsPage(frame: Frame, bundle: string): Promise<boolean> {
  if ((await frame.locator(`body[data-page="${bundle}"]`).count()) === 0) return false;
  const outer = await frame.parentFrame()?.frameElement();
  const inner = await frame.frameElement();
  return (await inner.getAttribute('id')) === 'active-frame' && !!(await outer?.isVisible());
}
