import { resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { savedMapping } from '../../../src/extension/sources/saved-mapping';

describe('a saved source mapping', () => {
  it.each([
    ['/w', '${workspaceFolder}'],
    ['/w/src/a', '${workspaceFolder}/src/a'],
    ['/work', resolve('/work')],
  ])('names %s as %s', (to, expected) => {
    expect(savedMapping({ from: 'C:\\b', to: resolve(to) }, resolve('/w'))).toEqual({ 'C:\\b': expected });
  });

  it('never holds a variable that a PDB wrote', () => {
    expect(savedMapping({ from: 'C:\\${command:a}', to: '/w' }, '/w')).toBeUndefined();
  });
});
