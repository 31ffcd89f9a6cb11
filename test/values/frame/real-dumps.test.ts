import { describe, expect, it, onTestFinished } from 'vitest';
import { Presenter } from '../../../src/values/display/presenter';
import { evaluateText } from '../../../src/values/expression/evaluate';
import { readInteger } from '../../../src/values/value';
import { typeName } from '../../../src/values/type-name';
import { agrees, expectedFrames, expectedVariables, valuesCrash } from '../../fixtures/values/values';
import { countsOf, openScopes, variablesOf, type Verdict } from './scopes';

async function open(build, files = ['exe', 'pdb']) {
  const { session, rows } = await openScopes(valuesCrash(build, { with: files, style: 'windows' }).dumpPath);
  onTestFinished(() => session.close());
  expect(rows.slice(0, expectedFrames().length).map(({ name }) => name)).toEqual(expectedFrames());
  return { rows, scopeOf: (wanted) => rows.find(({ name }) => name === wanted).scope };
}

function judge(scope, { expression, value: expected, hidden }): { verdict: Verdict; shown?: string } {
  const twins = variablesOf(scope).filter(({ name }) => name === expression);
  const formatted = hidden ? { value: twins[Number(expected) - 1].value, format: {} } : evaluateText(expression, scope);
  const shown = new Presenter(scope.process).view(formatted.value, formatted.format, undefined).summary;
  if (shown === 'optimized out') return { verdict: 'unavailable' };
  if (formatted.value.doubt) return { verdict: 'unsure', shown };
  return { verdict: agrees(shown, expected) ? 'right' : 'wrong', shown };
}

describe('the variables of a real crash', () => {
  it.each([
    ['o0', ['exe', 'pdb'], 1],
    ['o0', ['pdb'], 1],
    ['o2', ['exe', 'pdb'], 0.6],
    ['o2', ['pdb'], 0.3],
  ])('have the values that the source gives them, or none (%s with %s)', async (build, files, leastShare) => {
    const { rows } = await open(build, files);
    const results = expectedVariables()
      .filter((one) => one.function)
      .map((one) => ({ ...one, ...judge(rows[one.frame].scope, one) }));
    expect(results.filter(({ verdict }) => verdict === 'wrong')).toEqual([]);
    expect(countsOf(results).right).toBeGreaterThanOrEqual(results.length * leastShare);
  });

  it('are listed by role and by block, without the blocks that have ended', async () => {
    const scope = (await open('o0')).scopeOf('withBlocks');
    const names = (list) => list.map(({ name }) => name).sort();
    expect(names(scope.parameters())).toEqual(['level']);
    expect(names(scope.statics())).toEqual(['calls', 'threadCalls']);
    expect(scope.blocks().map(names)).toEqual([
      ['constant', 'shadowed'],
      ['middle', 'shadowed'],
      ['g_int', 'shadowed'],
    ]);
  });

  it('have the types that the source declares, with `this` first', async () => {
    const scope = (await open('o0')).scopeOf('Account::deposit');
    expect(scope.parameters().map(({ name, value }) => `${name}: ${typeName(value.type)}`)).toEqual([
      expect.stringMatching(/^this: Account \*/),
      'small: Point',
      'large: Pair',
      'place: const Point &',
    ]);
    expect(scope.enclosing).toEqual(['Account']);
  });

  it("include the globals of the function's source file, thread-local ones too", async () => {
    const scope = (await open('o2')).scopeOf('main');
    const globals = new Map(scope.globals().map(({ name, value }) => [name, value]));
    expect(readInteger(globals.get('g_int'), scope.process)).toBe(-123456789n);
    expect(readInteger(globals.get('t_counter'), scope.process)).toBe(77n);
    expect(globals.has('s_fileStatic')).toBe(true);
  });

  it('include no register that a call has overwritten', async () => {
    const { scopeOf } = await open('o2');
    expect(scopeOf('inVolatileRegisters').register('ecx').located.kind).toBe('bytes');
    expect(scopeOf('main').register('ecx').located).toEqual({ kind: 'unavailable', reason: 'optimized out' });
    expect(scopeOf('main').register('w0')).toBeUndefined();
  });
});
