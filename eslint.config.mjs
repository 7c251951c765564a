import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const CORE = ['stream', 'elf', 'transport', 'source', 'log', 'rpc', 'device'];
const LAYERS = [...CORE, 'timeline', 'library', 'editor', 'cli'];
const INPUT_OUTPUT = '^(node:)?(fs|net|child_process|worker_threads)(/|$)';

/** Lets `files` import only from the named layers; see docs/architecture.md. */
function layer(files, allowed, more = []) {
  const others = LAYERS.filter((name) => !allowed.includes(name)).join('|');
  const patterns = [
    { regex: `^(\\./|(\\.\\./)+)(${others})/`, message: 'See the layers in docs/architecture.md.' },
    ...(allowed.includes('editor') ? [] : [{ regex: '^vscode$', message: 'Only src/editor may.' }]),
    ...more,
  ];
  return { files, rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] } };
}

export default typescript.config(
  {
    ignores: ['build', 'dist', '.vscode-test', 'test-results', 'test/recordings', 'test/fixtures'],
  },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  { files: ['test/**', 'bench/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts', 'webview/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({
          property,
          message: 'Text from a device stays text: use textContent.',
        })),
      ],
    },
  },
  layer(['src/stream/**'], ['stream']),
  layer(['src/elf/**'], ['elf']),
  layer(['src/transport/**'], ['transport', 'elf']),
  layer(['src/source/**'], ['source']),
  layer(['src/log/**'], ['log', 'source', 'stream', 'elf']),
  layer(
    ['src/rpc/**'],
    ['rpc', 'stream', 'transport'],
    [
      { regex: '/transport/(?!transport$)', message: "Only the transport's interface." },
      { regex: INPUT_OUTPUT, message: 'Protocols do no I/O of their own.' },
    ],
  ),
  layer(['src/device/**'], CORE),
  layer(['src/timeline/**'], [...CORE, 'timeline']),
  layer(['src/library/**', 'src/*.ts'], [...CORE, 'library']),
  layer(['src/cli/**'], [...CORE, 'library', 'cli']),
  layer(['src/editor/**'], [...CORE, 'timeline', 'library', 'editor']),
  layer(
    ['webview/**'],
    [],
    [{ regex: '/src/', allowTypeImports: true, message: 'A webview imports only types.' }],
  ),
);
