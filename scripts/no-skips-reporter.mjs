/** A vitest reporter that fails the run if a test was skipped or left to do. */
export default class NoSkipsReporter {
  onTestRunEnd(modules) {
    const skipped = modules
      .flatMap(({ children }) => [...children.allTests('skipped'), ...[...children.allSuites()].filter(isLeftOut)])
      .map(({ module, fullName }) => `  ${module.moduleId}: ${fullName}`);
    if (skipped.length === 0) return;
    console.error(`These tests did not run, which CI does not allow:\n${skipped.join('\n')}`);
    process.exitCode = 1;
  }
}

function isLeftOut({ options }) {
  return options.mode === 'skip' || options.mode === 'todo';
}
