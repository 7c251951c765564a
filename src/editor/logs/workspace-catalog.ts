import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { Catalog } from '../../log/catalog';
import { CatalogStore } from '../../log/catalog-store';
import type { Descriptor } from '../../log/descriptor';
import type { Pragma } from '../../log/describer';
import { readMessagesFile, readSourceFile } from '../../log/harvest/files';
import { Harvester } from '../../log/harvest/harvester';
import { C_FILE, C_GLOB } from '../../source/extensions';
import { listFiles } from '../../source/source-files';
import { forMessage } from '../plain-text';
import { onDidChangeSetting, settings } from '../settings';
import { Throttle } from '../throttle';
import { watchFiles, workspaceFolders, workspacePath } from '../workspace';
import { SourcePlaces } from './source-places';

const MAX_BUILD_FILES = 100;
/** A build writes its files piece by piece; they are read once they have rested this long. */
const REST_MS = 200;

/** The workspace's catalogue: loaded when first needed, then kept up to date and saved. */
export class WorkspaceCatalog {
  readonly catalog = new Catalog();
  readonly places = new SourcePlaces();
  private readonly harvester = new Harvester();
  private readonly store: CatalogStore;
  private readonly saving = new Throttle(1000, () => void this.save());
  /** The modification time of each build file when it was last read. */
  private readonly readAt = new Map<string, number>();
  private readonly resting = new Map<string, NodeJS.Timeout>();
  private readonly sourceChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeSource = this.sourceChanged.event;
  private buildWatchers?: vscode.Disposable;
  private loading?: Promise<void>;
  private lastWarning = '';

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    const folder = (context.storageUri ?? context.globalStorageUri).fsPath;
    this.store = new CatalogStore(join(folder, 'catalog.json'), (text) => this.warn(text));
    this.watchBuildFiles();
    context.subscriptions.push(
      this.saving,
      { dispose: () => void this.buildWatchers?.dispose() },
      onDidChangeSetting('buildFiles', () => {
        this.watchBuildFiles();
        void this.loading?.then(() => this.readBuildFiles(0));
      }),
      vscode.workspace.onDidChangeWorkspaceFolders(({ added }) => {
        for (const { uri } of added) void this.loading?.then(() => this.readFolder(uri.fsPath));
      }),
    );
  }

  /** Never fails: what cannot be read is reported and passed over. */
  load(): Promise<void> {
    return (this.loading ??= this.readEverything());
  }

  /** Loads it, or looks for build files again: a watcher can miss one in a folder that is just as new. */
  async refresh(): Promise<void> {
    await (this.loading?.then(() => this.readBuildFiles(0)) ?? this.load());
  }

  async addPragmas(pragmas: readonly Pragma[]): Promise<void> {
    if (pragmas.length === 0) return;
    await this.load();
    const descriptors = this.harvester.fromPragmas(pragmas);
    this.log.info(`Descriptors in a build's output: ${descriptors.length}`);
    this.catalog.add(descriptors);
  }

  /** A build log, ELF file or catalogue. Gives the number of its descriptors. */
  async addFile(path: string): Promise<number> {
    await this.load();
    const descriptors = await this.readFile(path);
    this.catalog.add(descriptors);
    return descriptors.length;
  }

  /** Sets of different texts that have one id, and are still in the source. */
  collisions(): Descriptor[][] {
    return this.harvester.collisions(this.catalog);
  }

  async save(): Promise<void> {
    if (!this.loading || this.catalog.isEmpty) return;
    await this.sync();
  }

  private async sync(): Promise<void> {
    await this.store.sync(this.catalog).catch((error: Error) => this.warn(error.message));
  }

  private async readEverything(): Promise<void> {
    const savedAt = await modifiedAt(this.store.path);
    if (savedAt) await this.sync();
    this.catalog.onChange(this.saving.request);
    this.context.subscriptions.push(watchFiles(C_GLOB, (path) => void this.rereadSource(path)));
    for (const folder of workspaceFolders()) await this.readFolder(folder);
    await this.readBuildFiles(savedAt);
    this.log.info(`The catalogue is ${this.store.path}`);
  }

  private async readFolder(folder: string): Promise<void> {
    const listing = await listFiles(folder, C_FILE).catch(() => ({
      files: [],
      complete: true,
      folders: 0,
    }));
    if (!listing.complete)
      this.log.warn(`Read only the first ${listing.folders} folders of ${folder}`);
    const found: Descriptor[][] = [];
    // The catalogue prefers what came last, which should be the project's own, shallow files.
    for (const file of listing.files.reverse())
      found.push(await this.readSource(join(folder, file)));
    this.catalog.add(found.flat());
    this.sourceChanged.fire();
  }

  private async rereadSource(path: string): Promise<void> {
    this.catalog.add(await this.readSource(path));
    this.sourceChanged.fire();
  }

  private async readSource(path: string): Promise<Descriptor[]> {
    const descriptors = await readSourceFile(path, workspacePath(path) ?? path, this.harvester);
    const ids = descriptors?.map(({ id }) => id);
    if (ids) this.places.add(path, ids);
    else this.places.remove(path);
    return descriptors ?? [];
  }

  private watchBuildFiles(): void {
    const readAtRest = (path: string): void => {
      clearTimeout(this.resting.get(path));
      const read = async (): Promise<void> => {
        this.resting.delete(path);
        if (await modifiedAt(path)) await this.addFile(path).catch(this.note);
      };
      this.resting.set(
        path,
        setTimeout(() => void read(), REST_MS),
      );
    };
    this.buildWatchers?.dispose();
    const watchers = settings().buildFiles.map((glob) => watchFiles(glob, readAtRest));
    this.buildWatchers = vscode.Disposable.from(...watchers);
  }

  /** A file from before `savedAt` may have outdated lines, so it only fills gaps. */
  private async readBuildFiles(savedAt: number): Promise<void> {
    const search = (glob: string): Thenable<vscode.Uri[]> =>
      vscode.workspace.findFiles(glob, null, MAX_BUILD_FILES).then(undefined, () => []);
    const uris = (await Promise.all(settings().buildFiles.map(search))).flat();
    const files = await Promise.all(
      uris.map(async ({ fsPath }) => ({ path: fsPath, at: await modifiedAt(fsPath) })),
    );
    for (const { path, at } of files.sort((a, b) => a.at - b.at)) {
      if (this.readAt.get(path) === at) continue;
      const descriptors = (await this.readFile(path).catch(this.note)) ?? [];
      if (at > savedAt) this.catalog.add(descriptors);
      else this.catalog.addMissing(descriptors);
    }
  }

  private async readFile(path: string): Promise<Descriptor[]> {
    this.readAt.set(path, await modifiedAt(path));
    const { descriptors, pragmas } = await readMessagesFile(path, (text) => this.log.warn(text));
    const found = [...descriptors, ...this.harvester.fromPragmas(pragmas)];
    this.log.info(`Descriptors in ${path}: ${found.length}`);
    return found;
  }

  /** A watched file may be half written, which is no reason to interrupt the user. */
  private readonly note = (error: Error): undefined => void this.log.warn(error.message);

  private warn(text: string): void {
    if (text !== this.lastWarning) void vscode.window.showWarningMessage(forMessage(text));
    this.lastWarning = text;
  }
}

/** 0 for a file that is not there. */
function modifiedAt(path: string): Promise<number> {
  return stat(path).then(
    ({ mtimeMs }) => mtimeMs,
    () => 0,
  );
}
