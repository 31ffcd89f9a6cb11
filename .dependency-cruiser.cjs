/** The folders of `src/`. Each imports only from those before it. */
const LAYERS = [
  'base',
  'formats',
  'arch',
  'target',
  'symbols',
  'sources',
  'unwind',
  'values',
  'managed',
  'analysis',
  'session',
  'console',
  'jobs',
  'dap',
  'webview',
  'cli',
  'extension',
];

const inLayers = (layers) => `^src/(${layers.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    ...LAYERS.map((layer, index) =>
      forbid(
        `${layer}-imports-only-earlier-layers`,
        { path: inLayers([layer]) },
        { path: '^src/', pathNot: inLayers(LAYERS.slice(0, index + 1)) },
      ),
    ),
    forbid('every-file-is-in-a-layer', { path: '^src/', pathNot: inLayers(LAYERS) }, {}),
    forbid('no-cycles', {}, { circular: true }),
    forbid(
      'only-the-extension-imports-vscode',
      { path: '^src/', pathNot: '^src/extension/' },
      { path: '^vscode$|node_modules/@types/vscode/' },
    ),
    forbid('views-know-no-file-format', { path: inLayers(['webview', 'extension']) }, { path: '^src/formats/' }),
    forbid(
      'only-views-know-the-protocol',
      { path: inLayers(LAYERS.slice(0, LAYERS.indexOf('dap'))) },
      { path: '@vscode/debug' },
    ),
    forbid('the-product-imports-no-test-or-script', { path: '^src/' }, { path: '^(test|scripts)/' }),
    forbid(
      'synthetic-dumps-share-no-code-with-the-reader',
      { path: '^test/fixtures/synth' },
      { path: '^src/', reachable: true },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules|^dist/' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
