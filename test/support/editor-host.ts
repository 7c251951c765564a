import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { downloadAndUnzipVSCode, runTests } from '@vscode/test-electron';
import { build } from 'esbuild';
import { hasDisplay } from '../../scripts/setup/desktop.mjs';
import { ROOT } from '../../scripts/setup/run.mjs';
import type { HostResult } from '../host/suite';
import { fillWorkspace, launch, makeScratchFolder } from './editor-launch';
import { until } from './until';

const FOLDER = join(ROOT, 'test/host');
const SUITE_TIMEOUT_MS = 200_000;

export const HOST_FILES = readdirSync(FOLDER).filter((file) => file.endsWith('.host.ts'));

/** Runs files of `test/host` inside an extension host: the desktop's if one can be had. */
export async function runHostSuite(files: string[]): Promise<HostResult[]> {
  const scratch = makeScratchFolder();
  try {
    const suite = join(scratch, 'suite.js');
    const report = join(scratch, 'report.json');
    await bundle(files, suite, report);
    const desktop = await desktopEditor();
    if (desktop) await runOnDesktop(desktop, suite, scratch);
    else await runInCodeServer(suite, report);
    return JSON.parse(readFileSync(report, 'utf8')) as HostResult[];
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

async function bundle(files: string[], outfile: string, report: string): Promise<void> {
  const loaders = files.map((file) => `'${file}': () => import('./${file}')`);
  const contents = `
    import { runSuite } from './suite';
    export const run = () => runSuite({ ${loaders.join(', ')} }, ${JSON.stringify(report)});`;
  await build({
    stdin: { contents, resolveDir: FOLDER },
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
    outfile,
  });
}

async function desktopEditor(): Promise<string | undefined> {
  if (!hasDisplay()) return undefined;
  return downloadAndUnzipVSCode().catch((error: Error) => {
    console.warn(`No desktop VS Code (${error.message}); the suite runs in code-server.`);
    return undefined;
  });
}

async function runOnDesktop(editor: string, suite: string, scratch: string): Promise<void> {
  const workspace = join(scratch, 'workspace');
  fillWorkspace(workspace, {});
  await runTests({
    vscodeExecutablePath: editor,
    extensionDevelopmentPath: ROOT,
    extensionTestsPath: suite,
    launchArgs: [workspace, '--disable-extensions', `--user-data-dir=${join(scratch, 'data')}`],
  });
}

async function runInCodeServer(suite: string, report: string): Promise<void> {
  const { page, url, close } = await launch({});
  try {
    const remote = (path: string): string => `vscode-remote://${url.host}${path}`;
    const payload = [
      ['extensionDevelopmentPath', remote(ROOT)],
      ['extensionTestsPath', remote(suite)],
    ];
    url.searchParams.set('payload', JSON.stringify(payload));
    await page.goto(url.href);
    await until('the extension-host suite', () => existsSync(report), SUITE_TIMEOUT_MS);
  } finally {
    await close();
  }
}
