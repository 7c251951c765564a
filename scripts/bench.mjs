// Runs bench/NAME.bench.ts for each name given, or for all, and prints their rows as a table.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, cpus } from 'node:os';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ensureNodeModules } from './setup/node-modules.mjs';
import { main, node } from './setup/run.mjs';
import { ensureSystemPackages, FOR_TESTS } from './setup/system-packages.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const SUFFIX = '.bench.ts';
const known = readdirSync('bench')
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

await main(async () => {
  ensureSystemPackages(FOR_TESTS);
  ensureNodeModules();
  node(['scripts/build.mjs']);
  await bundle();
  await runAll();
});

async function bundle() {
  const { build } = await import('esbuild');
  // Two folders below the root, like dist/node, so that bundled code finds the package's files.
  await build({
    entryPoints: readdirSync('bench')
      .filter((file) => file.endsWith('.program.ts') || names.includes(file.replace(SUFFIX, '')))
      .map((file) => `bench/${file}`),
    outdir: 'build/bench',
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    logLevel: 'error',
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "const bundleUrl = require('node:url').pathToFileURL(__filename);" },
  });
}

async function runAll() {
  console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
  printRow(['work', 'measured', 'baseline', 'ratio', 'target', 'holds']);
  printRow(Array(6).fill('---'));
  const require = createRequire(import.meta.url);
  for (const name of names) {
    const rows = await require(resolve(`build/bench/${name}.bench.js`)).default();
    for (const { work, measured, baseline, ratio, target, holds } of rows) {
      const verdict = holds === undefined ? undefined : holds ? 'yes' : 'NO';
      printRow([work, measured, baseline, ratio?.toFixed(2), target, verdict]);
    }
  }
}

function printRow(cells) {
  console.log(`| ${cells.map((cell) => cell ?? '').join(' | ')} |`);
}
