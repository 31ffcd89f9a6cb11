// Builds what the npm package holds. npm runs this for `npm pack`, and when it installs from a git URL.
import { join } from 'node:path';
import ts from 'typescript';
import { allBundles } from './build/bundles.mjs';
import { DIST, writeOutput } from './build/output.mjs';
import { buildRelease } from './build/release.mjs';
import { ROOT } from './project.mjs';

function writeDeclarations() {
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const program = ts.createProgram([join(ROOT, allBundles().index.entry)], {
    ...ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options,
    noEmit: false,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: join(ROOT, 'src'),
    outDir: join(DIST, 'types'),
  });
  const { diagnostics } = program.emit(undefined, (path, text) => writeOutput(path, text));
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}

await buildRelease();
writeDeclarations();
