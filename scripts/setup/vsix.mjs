import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { node, ROOT, SetupError } from './run.mjs';

export const MAX_VSIX_BYTES = 3_000_000;

/** Builds and packs the extension, for all platforms at once. Returns the file's path. */
export function makeVsix(folder = ROOT) {
  node(['scripts/build.mjs']);
  const { name, version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const packagePath = join(folder, `${name}-${version}.vsix`);
  const flags = ['--no-dependencies', '--allow-missing-repository', '--no-rewrite-relative-links'];
  node(['node_modules/@vscode/vsce/vsce', 'package', ...flags, '--out', packagePath], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const { size } = statSync(packagePath);
  if (size >= MAX_VSIX_BYTES) {
    throw new SetupError(`${packagePath} has ${size} bytes; the limit is ${MAX_VSIX_BYTES}.`);
  }
  return packagePath;
}
