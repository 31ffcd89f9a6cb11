import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { orUnavailable, readInteger, UnavailableError } from '../../../src/values/value';
import { fixturePath, programPath } from '../../fixtures/fixtures';
import { tempFolder } from '../../support/temp';
import { replay } from '../../unwind/traces';
import { countsOf, scopesOf, variablesOf, type Verdict } from './scopes';

const ITEMS = [0, 1, 2, 3, 4];
/** `sink + 1000`. The scenarios ran in one process, and `leaf` left in `sink` the 15 that `inlined` had stored. */
const ALLOCATED = 1015;

/** What app.cpp and plugin.cpp give each variable: by `function variable`, or by that and the calling function. */
const VALUES = {
  'chainOuter value': [21],
  'chainInner value': [42],
  'store value chainInner': [43],
  'inlineCaller value': [7],
  'inlineHost value': [7],
  'inlineOuter value': [7],
  'inlineInner value': [14],
  'storeFromHeader value': [15],
  'nullCaller value': [9],
  'withAlloca size': [ALLOCATED],
  'withAlignedLocal value': [ALLOCATED],
  'store value withAlignedLocal': [ALLOCATED],
  'store value withLargeFrame': [11],
  'tailCaller value': [13],
  'tailCallee value': [14],
  'store value tailCallee': [14],
  'onItem item': ITEMS,
  'store value onItem': ITEMS,
  'pluginVisit item': ITEMS,
  'pluginVisit result': ITEMS,
  'pluginForEach count': [5],
  'pluginForEach item': [...ITEMS, 5],
  'pluginForEach total': [0, 1, 3, 6, 10],
};

function judgeTrace(build, files) {
  const results: { verdict: Verdict; what: string }[] = [];
  replay({
    trace: fixturePath('traces', `${build}.json.gz`),
    build: programPath(build),
    folder: tempFolder(Object.fromEntries(files.map((name) => [name, readFileSync(programPath(build, name))]))),
    code: 'none',
    inspect({ target, map, frames }) {
      const rows = scopesOf(target, map, frames);
      for (const [index, { name: owner, scope, site }] of rows.entries()) {
        for (const { name, value } of variablesOf(scope)) {
          const allowed = VALUES[`${owner} ${name}`] ?? VALUES[`${owner} ${name} ${rows[index + 1]?.name}`];
          if (!allowed) continue;
          const number = orUnavailable(() => Number(readInteger(value, scope.process)));
          const sure = allowed.includes(number) ? 'right' : 'wrong';
          const verdict = number instanceof UnavailableError ? 'unavailable' : value.doubt ? 'unsure' : sure;
          results.push({
            verdict,
            what: `${name} = ${number} in ${owner}, row ${index}, at ${site.place.rva.toString(16)}`,
          });
        }
      }
    },
  });
  return results;
}

const PDBS = ['app.pdb', 'plugin.pdb'];
const FILES = { 'its binaries': [...PDBS, 'app.exe', 'plugin.dll'], 'its PDBs alone': PDBS };

describe('at every instruction', () => {
  it.each([
    ['o0', 'its PDBs alone'],
    ['o2', 'its binaries'],
    ['x86', 'its PDBs alone'],
    ['x86-fpo', 'its binaries'],
    ['arm64', 'its binaries'],
  ])('no variable of the %s build is wrong with %s', (build, files) => {
    const results = judgeTrace(build, FILES[files]);
    expect(results.filter(({ verdict }) => verdict === 'wrong')).toEqual([]);
    expect(countsOf(results).right).toBeGreaterThan(50);
  });
});
