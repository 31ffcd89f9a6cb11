import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BUILDS, fixturePath, programPath, type Build } from '../fixtures/fixtures';
import { tempFolder } from '../support/temp';
import { replay, type Replay, type Verdict } from './traces';

const PDBS = ['app.pdb', 'plugin.pdb'];
const UNMARKED_FAULTS: Verdict[] = ['wrong', 'wrong register'];

function stepsWith(verdicts: Verdict[], build: Build, files: string[], code: Replay['code']) {
  const folder = tempFolder(Object.fromEntries(files.map((name) => [name, readFileSync(programPath(build, name))])));
  const steps = replay({ trace: fixturePath('traces', `${build}.json.gz`), build: programPath(build), folder, code });
  expect(steps.length).toBeGreaterThan(300);
  return steps.filter(({ verdict }) => verdicts.includes(verdict)).map(({ at, verdict }) => `${at}: ${verdict}`);
}

describe.each(BUILDS)('at every instruction of %s', (build) => {
  test('the binary and the PDB give the true stack', () => {
    const files = [...PDBS, 'app.exe', 'plugin.dll'];
    expect(stepsWith([...UNMARKED_FAULTS, 'lost', 'wrong and marked'], build, files, 'none')).toEqual([]);
  });

  test.each(['around the pc', 'none'] as const)('the PDB alone marks every wrong frame (code: %s)', (code) => {
    expect(stepsWith(UNMARKED_FAULTS, build, PDBS, code)).toEqual([]);
  });
});
