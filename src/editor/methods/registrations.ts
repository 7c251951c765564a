import * as vscode from 'vscode';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { readProjectFiles } from '../../device/project';
import { SOURCE_GLOB } from '../../source/extensions';
import { mayUseLibrary } from '../../source/registrations/scan';
import { SourceIndex, type Export, type Location } from '../../source/registrations/source-index';
import type { SourceText } from '../../source/registrations/model';
import { readSource } from '../../source/source-files';
import { DEMO_ADDRESS } from '../../transport/address';
import { packageFile } from '../../transport/package-files';
import type { Board } from '../board';
import type { Services } from '../services';
import { watchFiles, workspaceFolders } from '../workspace';

/** Where the workspace's source registers methods. A workspace that uses no library costs one read. */
export class Registrations {
  private readonly index = new SourceIndex();
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly versions = new WeakMap<vscode.TextDocument, number>();
  private indexing?: Promise<void>;
  private looking?: Promise<void>;

  constructor(private readonly services: Services) {
    services.context.subscriptions.push(
      services.devices.onDidAdd((board) => this.prepareFor(board)),
    );
  }

  /** As the document stands now, saved or not. */
  async placesIn(document: vscode.TextDocument): Promise<ReturnType<SourceIndex['placesIn']>> {
    const file = (): SourceText => ({ path: document.fileName, text: document.getText() });
    if (!this.indexing && mayUseLibrary(file())) void this.indexWorkspace();
    // The registration of a function in this file may be in another.
    else if (!/\.(?:json|py)$/.test(document.fileName)) void this.lookAround();
    if (!this.indexing) return [];
    await this.indexing;
    if (this.versions.get(document) !== document.version) this.index.update(file());
    this.versions.set(document, document.version);
    return this.index.placesIn(document.fileName);
  }

  async hasAny(protocol: string): Promise<boolean> {
    await this.lookAround();
    return this.index.exports(protocol).length > 0;
  }

  /** Each member's function if a file has it, and else its registration. */
  sourcesOf({ remote }: Board): Map<string, Location> {
    const exports: Export[] = remote.protocol ? this.index.exports(remote.protocol.id) : [];
    return new Map(exports.map((it) => [it.name, it.definition ?? it]));
  }

  private async prepareFor({ id }: Board): Promise<void> {
    // No watcher runs until a library is found, and one may have been added since the last look.
    if (!this.indexing) this.looking = undefined;
    await this.lookAround();
    const demo = packageFile('demo/thermostat.cpp');
    const hasOwnCopy = this.index.exports().some(({ path }) => path.endsWith('thermostat.cpp'));
    if (id === DEMO_ADDRESS && !hasOwnCopy) await this.reread(demo);
  }

  private lookAround(): Promise<void> {
    return (this.looking ??= this.readFiles().then((files) => {
      if (files.some(mayUseLibrary)) return this.indexWorkspace(files);
    }));
  }

  private indexWorkspace(known?: SourceText[]): Promise<void> {
    return (this.indexing ??= (async () => {
      const watcher = watchFiles(SOURCE_GLOB, (path) => void this.reread(path));
      this.services.context.subscriptions.push(watcher);
      for (const file of known ?? (await this.readFiles())) {
        this.index.update(file);
        await nextTurn();
      }
      this.changed.fire();
    })());
  }

  private readFiles(): Promise<SourceText[]> {
    return readProjectFiles(workspaceFolders(), []).catch((error: Error) => {
      this.services.log.warn(error.message);
      return [];
    });
  }

  private async reread(path: string): Promise<void> {
    const open = vscode.workspace.textDocuments.find(({ fileName }) => fileName === path);
    const text = open?.isDirty ? open.getText() : (await readSource(path))?.text;
    if (text === undefined) this.index.remove(path);
    else this.index.update({ path, text });
    // Offsets in the file and in the editor's copy may differ, as with line ends.
    if (open) this.versions.delete(open);
    this.changed.fire();
  }
}
