// Bundles everything into dist/. With --types it also writes the library's declarations.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Each gets a file of its own, so that no program pays for reading it before it is needed. */
const HEAVY = ['protobufjs', 'serialport', 'xz-decompress', 'yaml'];

const heavyFilesApart = {
  name: 'heavy-files-apart',
  setup({ onResolve }) {
    const filter = new RegExp(`^(${HEAVY.join('|')})$`);
    onResolve({ filter }, ({ path }) => ({ path: `./${path}.js`, external: true }));
  },
};

const common = { bundle: true, minify: true, metafile: true, logLevel: 'warning' };
const forNode = { ...common, platform: 'node', target: 'node20', outdir: 'dist/node' };
const ourCode = {
  ...forNode,
  external: ['vscode'],
  plugins: [heavyFilesApart],
  // As `require`, which knows a CommonJS file's names without guessing.
  supported: { 'dynamic-import': false },
};

const results = await Promise.all([
  build({ ...forNode, entryPoints: HEAVY.map((name) => ({ in: name, out: name })) }),
  // It exports the bytes of the WebAssembly, which src/elf/demangle.ts starts.
  build({
    ...forNode,
    outdir: undefined,
    outfile: 'dist/node/demangler.js',
    loader: { '.wasm': 'binary' },
    stdin: {
      contents: "module.exports = require('gecko-profiler-demangle/index_bg.wasm');",
      resolveDir: '.',
    },
  }),
  build({
    ...ourCode,
    entryPoints: {
      extension: 'src/editor/extension.ts',
      features: 'src/editor/features.ts',
      index: 'src/index.ts',
      'simulator-worker': 'src/transport/simulator/worker.ts',
    },
  }),
  build({
    ...ourCode,
    banner: { js: '#!/usr/bin/env node' },
    entryPoints: {
      'serial-lens': 'src/cli/serial-lens.ts',
      'cser-dbg': 'src/cli/cser-dbg.ts',
      simple_rpc: 'src/cli/simple-rpc.ts',
    },
  }),
  build({
    ...common,
    target: 'es2022',
    outdir: 'dist/webview',
    loader: { '.ttf': 'file' },
    entryPoints: { sidebar: 'webview/sidebar/main.ts', panel: 'webview/panel/main.ts' },
  }),
]);

// A bundled serialport looks for its native modules one folder above the bundle.
cpSync('node_modules/@serialport/bindings-cpp/prebuilds', 'dist/prebuilds', { recursive: true });
writeFileSync('dist/THIRD-PARTY-NOTICES.txt', licenceNotices(results));

if (process.argv.includes('--types')) {
  const flags = [
    ...['--declaration', '--emitDeclarationOnly', '--noCheck', '--strict'],
    ...['--module', 'preserve', '--target', 'esnext', '--rootDir', 'src', '--outDir', 'dist/types'],
  ];
  rmSync('dist/types', { recursive: true, force: true });
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...flags, 'src/index.ts'], {
    stdio: 'inherit',
  });
}

/** The bundles hold other people's code, whose licences ask to travel with it. */
function licenceNotices(builds) {
  const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = inputs.map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0]);
  return [...new Set(folders.filter(Boolean))]
    .sort()
    .map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json')));
      const texts = readdirSync(folder)
        .filter((file) => /^licen[cs]e/i.test(file))
        .map((file) => readFileSync(join(folder, file), 'utf8'));
      return [`${name} ${version} (${license})`, ...texts].join('\n\n');
    })
    .join(`\n\n${'-'.repeat(80)}\n\n`);
}
