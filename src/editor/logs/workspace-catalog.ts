import { stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join } from 'node:path';
import * as vscode from 'vscode';
import { Catalog } from '../../log/catalog';
import { CatalogStore } from '../../log/catalog-store';
import type { Pragma } from '../../log/describer';
import type { Descriptor } from '../../log/descriptor';
import { CatalogReader } from '../../log/harvest/files';
import { arduinoCacheFiles, isByProduct } from '../../source/build-files';
import { C_FILE, LINKED_GLOB } from '../../source/extensions';
import { forMessage } from '../plain-text';
import { onDidChangeSetting, settings } from '../settings';
import { Throttle } from '../throttle';
import { watchFiles, workspaceFolders, workspacePath } from '../workspace';
import { SourcePlaces } from './source-places';

/** For each pattern: the files that are looked at, and those of them that are read. */
const MAX_FOUND = 10_000;
const MAX_BUILD_FILES = 100;
/** A sketchbook may have hundreds, and each needs watchers of its own. The shallowest count. */
const MAX_SKETCHES = 20;
/** A build writes its files piece by piece; they are read once they have rested this long. */
const REST_MS = 200;
const HEADER = /\.(?:h|hh|hpp|hxx|inc)$/i;

/** The workspace's catalogue: loaded when first needed, then kept up to date and saved. */
export class WorkspaceCatalog {
  readonly catalog = new Catalog();
  readonly places = new SourcePlaces();
  private readonly reader = new CatalogReader(this.catalog, (text) => this.warn(text));
  /** The source files that have log calls. */
  private readonly logging = new Set<string>();
  private readonly store: CatalogStore;
  private readonly saving = new Throttle(1000, () => void this.save());
  /** The modification time of each build file when it was last read. */
  private readonly readAt = new Map<string, number>();
  private readonly resting = new Map<string, NodeJS.Timeout>();
  private readonly sourceChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeSource = this.sourceChanged.event;
  /** The files outside the workspace where the Arduino tools would leave its sketches' ELF files. */
  private readonly cached = new Set<string>();
  private buildWatchers?: vscode.Disposable;
  private loading?: Promise<void>;
  private lastWarning = '';

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    const folder = (context.storageUri ?? context.globalStorageUri).fsPath;
    this.store = new CatalogStore(join(folder, 'catalog.json'), (text) => this.warn(text), true);
    const assume = (): void => this.catalog.assumeNewest(settings().assumeNewestBuild);
    assume();
    this.watchBuildFiles();
    context.subscriptions.push(
      this.saving,
      { dispose: () => void this.buildWatchers?.dispose() },
      onDidChangeSetting('assumeNewestBuild', assume),
      onDidChangeSetting('buildFiles', () => {
        this.watchBuildFiles();
        void this.loading?.then(() => this.readBuildFiles());
      }),
      vscode.workspace.onDidChangeWorkspaceFolders(({ added }) => {
        this.watchBuildFiles();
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
    await (this.loading?.then(() => this.readBuildFiles()) ?? this.load());
  }

  async addPragmas(pragmas: readonly Pragma[]): Promise<void> {
    if (pragmas.length === 0) return;
    await this.load();
    this.log.info(`Descriptors in a build's output: ${this.reader.addPragmas(pragmas)}`);
  }

  /** A build log, ELF file or catalogue. Gives the number of its descriptors. */
  async addFile(path: string): Promise<number> {
    await this.load();
    return (await this.reader.addFiles([path])).get(path) ?? 0;
  }

  /** The prints of a demo board's source in the package, unless the workspace has its own copy. */
  async addExample(path: string): Promise<void> {
    if (this.places.resolve(basename(path)) === path) await this.reader.readSource(path, path);
  }

  async save(): Promise<void> {
    if (!this.loading || this.catalog.isEmpty) return;
    await this.sync();
  }

  private async sync(): Promise<void> {
    await this.store.sync(this.catalog).catch((error: Error) => this.warn(error.message));
  }

  private async readEverything(): Promise<void> {
    if (await modifiedAt(this.store.path)) await this.sync();
    this.catalog.onChange(this.saving.request);
    this.context.subscriptions.push(
      watchFiles(LINKED_GLOB, (path) => void this.rereadSource(path)),
    );
    for (const folder of workspaceFolders()) await this.readFolder(folder);
    await this.readBuildFiles();
    this.log.info(`The catalogue is ${this.store.path}`);
  }

  private async readFolder(folder: string): Promise<void> {
    const paths = new Map<string, string>();
    const named = (path: string): string => {
      paths.set(nameOf(path), path);
      return nameOf(path);
    };
    const found = await this.reader.readFolder(folder, named).catch(this.note);
    for (const [name, calls] of found ?? []) this.noteSource(paths.get(name) as string, calls);
    if (found) this.catalog.setSource(found);
    await this.watchSketches([...paths.values()]);
    this.sourceChanged.fire();
  }

  /** A header's types and macros bear on the calls of other files. */
  private async rereadSource(changed: string): Promise<void> {
    if (!C_FILE.test(changed))
      return this.noteSource(changed, (await modifiedAt(changed)) ? [] : undefined);
    const found = new Map<string, Descriptor[]>();
    for (const path of new Set([changed, ...(HEADER.test(changed) ? this.logging : [])])) {
      const calls = await this.reader.readSource(path, nameOf(path));
      this.noteSource(path, calls);
      found.set(nameOf(path), calls ?? []);
    }
    this.catalog.setSource(found);
    await this.watchSketches([changed]);
    this.sourceChanged.fire();
  }

  private noteSource(path: string, calls: readonly Descriptor[] | undefined): void {
    if (calls)
      this.places.add(
        path,
        calls.map(({ id }) => id),
      );
    else this.places.remove(path);
    if (calls?.length) this.logging.add(path);
    else this.logging.delete(path);
  }

  private readonly readAtRest = (path: string): void => {
    clearTimeout(this.resting.get(path));
    const read = async (): Promise<void> => {
      this.resting.delete(path);
      await this.load();
      await this.readChanged([path]);
    };
    if (!isByProduct(path))
      this.resting.set(
        path,
        setTimeout(() => void read(), REST_MS),
      );
  };

  private watchBuildFiles(): void {
    this.buildWatchers?.dispose();
    // A watcher holds a plain pattern against the whole path, but a search starts at each folder.
    const patterns = settings().buildFiles.flatMap<vscode.GlobPattern>((glob) =>
      glob.startsWith('**') || isAbsolute(glob)
        ? glob
        : workspaceFolders().map((folder) => new vscode.RelativePattern(folder, glob)),
    );
    const watchers = patterns.map((pattern) => watchFiles(pattern, this.readAtRest));
    this.buildWatchers = vscode.Disposable.from(...watchers);
  }

  private async watchSketches(paths: readonly string[]): Promise<void> {
    const folders = new Set(paths.filter((path) => path.endsWith('.ino')).map(dirname));
    for (const path of await arduinoCacheFiles([...folders].slice(0, MAX_SKETCHES))) {
      if (this.cached.has(path)) continue;
      this.cached.add(path);
      const pattern = new vscode.RelativePattern(vscode.Uri.file(dirname(path)), basename(path));
      this.context.subscriptions.push(watchFiles(pattern, this.readAtRest));
    }
  }

  private async readBuildFiles(): Promise<void> {
    const search = async (glob: string): Promise<string[]> => {
      const uris = await vscode.workspace
        .findFiles(glob, null, MAX_FOUND)
        .then(undefined, () => []);
      const paths = uris.map(({ fsPath }) => fsPath).filter((path) => !isByProduct(path));
      return paths.sort((a, b) => a.length - b.length).slice(0, MAX_BUILD_FILES);
    };
    const found = await Promise.all(settings().buildFiles.map(search));
    await this.readChanged([...found.flat(), ...this.cached]);
  }

  private async readChanged(paths: readonly string[]): Promise<void> {
    const changed: string[] = [];
    for (const path of paths) {
      const at = await modifiedAt(path);
      if (at && this.readAt.get(path) !== at) changed.push(path);
      this.readAt.set(path, at);
    }
    for (const [path, count] of await this.reader.addFiles(changed, this.note)) {
      this.log.info(`Descriptors in ${path}: ${count}`);
    }
  }

  /** A watched file may be half written, which is no reason to interrupt the user. */
  private readonly note = (error: Error): undefined => void this.log.warn(error.message);

  private warn(text: string): void {
    if (text !== this.lastWarning) void vscode.window.showWarningMessage(forMessage(text));
    this.lastWarning = text;
  }
}

function nameOf(path: string): string {
  return workspacePath(path) ?? path;
}

/** 0 for a file that is not there. */
function modifiedAt(path: string): Promise<number> {
  return stat(path).then(
    ({ mtimeMs }) => mtimeMs,
    () => 0,
  );
}
