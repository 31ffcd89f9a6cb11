import { join } from 'node:path';
import { expect, test } from 'vitest';
import { valuesCrash } from '../../fixtures/values/values';
import { debug } from '../../support/dap-client';
import { tempFolder } from '../../support/temp';
import { natvis } from './world';

test('a visualizerFile shapes the values of a real dump, and one that names itself still ends', async () => {
  const rules = natvis(`<Type Name="Point">
    <Intrinsic Name="area" Expression="x * y"/>
    <DisplayString IncludeView="endless">{*this,view(endless)}{*this,view(endless)}</DisplayString>
    <DisplayString>{x} by {y}</DisplayString>
    <Expand><IndexListItems><Size>2</Size><ValueNode>(&amp;x)[$i]</ValueNode></IndexListItems></Expand>
  </Type>`);
  const visualizerFile = join(tempFolder({ 'my.natvis': rules }), 'my.natvis');
  const client = await debug({ ...valuesCrash('o0'), visualizerFile });
  const { id: frameId } = await client.frame();
  const watch = async (expression: string) =>
    (await client.request('evaluate', { expression, frameId, context: 'watch' })).result;

  expect(await watch('g_point')).toBe('3 by 4');
  expect(await watch('g_point.area()')).toBe('12');
  expect(await watch('g_point[1]')).toBe('4');
  expect(await watch('g_point,!')).toContain('x=3');
  expect(await watch('g_point,view(endless)')).toContain('…');
});
