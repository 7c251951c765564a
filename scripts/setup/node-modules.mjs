import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { npm, ROOT } from './run.mjs';

/** Installs the project's npm packages, unless the locked versions are there already. */
export function ensureNodeModules() {
  const { devDependencies } = readJson('package.json');
  const { packages } = readJson('package-lock.json');
  const isInstalled = (name) => {
    const folder = `node_modules/${name}`;
    const manifest = `${folder}/package.json`;
    return (
      existsSync(join(ROOT, manifest)) && readJson(manifest).version === packages[folder]?.version
    );
  };
  if (!Object.keys(devDependencies).every(isInstalled)) npm(['ci', '--include=dev']);
}

function readJson(file) {
  return JSON.parse(readFileSync(join(ROOT, file), 'utf8'));
}
