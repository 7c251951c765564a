import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { startCodeServer } from '../../scripts/setup/code-server.mjs';
import { findProgram, ROOT } from '../../scripts/setup/run.mjs';
import { CHROMIUM_NAMES } from '../../scripts/setup/system-packages.mjs';

export interface WorkspaceOptions {
  /** A folder that the workspace starts as a copy of. */
  copy?: string;
  /** Further files, by their path in the workspace. */
  files?: Record<string, string | Uint8Array>;
}

export interface LaunchOptions extends WorkspaceOptions {
  /** User settings. */
  settings?: Record<string, unknown>;
  viewport?: { width: number; height: number };
  vsix?: string;
  /** Opens the workspace in restricted mode. */
  untrusted?: boolean;
  /** Also runs the extension in `probe/`, which reports on the extension host. */
  probe?: boolean;
}

export interface Launched {
  /** Still blank. */
  page: Page;
  /** What opens the workspace. */
  url: URL;
  workspace: string;
  /** The editor's user data folder. */
  userData: string;
  close(): Promise<void>;
}

/** Nothing pops up, moves by itself or asks the network. */
const QUIET_SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'window.commandCenter': false,
  'chat.commandCenter.enabled': false,
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'git.enabled': false,
  'json.schemaDownload.enable': false,
  'npm.fetchOnlinePackageInfo': false,
  'remote.autoForwardPorts': false,
  'security.workspace.trust.startupPrompt': 'never',
  'window.dialogStyle': 'custom',
  'editor.stickyScroll.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'terminal.integrated.gpuAcceleration': 'off',
};

export function writeFile(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

export function makeScratchFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), 'serial-lens-')));
}

export function fillWorkspace(workspace: string, { copy, files = {} }: WorkspaceOptions): void {
  mkdirSync(workspace, { recursive: true });
  if (copy) cpSync(copy, workspace, { recursive: true });
  for (const [path, content] of Object.entries(files)) writeFile(join(workspace, path), content);
}

/** Starts code-server with a fresh profile and workspace, and a browser that reaches nothing else. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const executablePath = findProgram(...CHROMIUM_NAMES);
  if (!executablePath) throw new Error('Chromium is missing; "npm test" installs it.');

  const scratch = makeScratchFolder();
  const workspace = join(scratch, 'workspace');
  const profile = join(scratch, 'profile');
  const userData = join(profile, 'data');
  fillWorkspace(workspace, options);
  const settings = { ...QUIET_SETTINGS, ...options.settings };
  writeFile(join(userData, 'User/settings.json'), JSON.stringify(settings));

  const [server, browser] = await Promise.all([
    startCodeServer({
      profile,
      vsix: options.vsix,
      password: false,
      askForTrust: options.untrusted,
    }),
    chromium.launch({
      executablePath,
      // Covers what routes do not see: workers, sockets and the browser's own requests.
      args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    }),
  ]);
  const context = await browser.newContext({
    viewport: options.viewport ?? { width: 1280, height: 800 },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  context.setDefaultTimeout(60_000);
  await context.route(
    ({ origin }) => origin !== server.url,
    (route) => route.abort(),
  );

  const url = new URL(server.url);
  url.searchParams.set('folder', workspace);
  if (options.probe) {
    const probe = `vscode-remote://${url.host}${join(ROOT, 'test/support/probe')}`;
    url.searchParams.set('payload', JSON.stringify([['extensionDevelopmentPath', probe]]));
  }
  const close = async (): Promise<void> => {
    await browser.close();
    await server.stop();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  };
  return { page: await context.newPage(), url, workspace, userData, close };
}
