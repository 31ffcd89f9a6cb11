// Runs every static check, so that one run shows all that there is to mend.
import { spawnSync } from 'node:child_process';
import { ROOT, toolPath } from './project.mjs';

const CHECKS = {
  ESLint: [toolPath('eslint'), '--max-warnings', '0', '.'],
  Prettier: [toolPath('prettier'), '--check', '--log-level', 'warn', '.'],
  TypeScript: [toolPath('typescript', 'tsc')],
  Layers: [toolPath('dependency-cruiser', 'depcruise'), 'src', 'test', 'scripts'],
  'Generated files': ['scripts/generate.mjs', '--check'],
};

const failed = Object.keys(CHECKS).filter((name) => {
  console.log(`Checking: ${name}`);
  return spawnSync(process.execPath, CHECKS[name], { cwd: ROOT, stdio: 'inherit' }).status !== 0;
});
if (failed.length > 0) {
  console.error(`Failed: ${failed.join(', ')}`);
  process.exit(1);
}
