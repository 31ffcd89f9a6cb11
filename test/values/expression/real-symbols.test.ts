import { expect, it } from 'vitest';
import { agrees, valuesCrash } from '../../fixtures/values/values';
import { debug } from '../../support/dap-client';

/** The values follow from values.cpp. */
const CASES = [
  ['g_firstBase->id', '501'],
  ['g_virtualBase->bottom', '4'],
  ['g_diamond->Right::top', '1'],
  ['(Top *)g_diamond == g_virtualBase', 'true'],
  ['g_secondBase == g_widget', 'true'],
  ['(char *)g_secondBase == (char *)g_widget', 'false'],
  ['((Diamond *)g_virtualBase)->left', '2'],
  ['dynamic_cast<Left *>(g_right)->left', '2'],
  ['dynamic_cast<Named *>(g_secondBase) == g_firstBase', 'true'],
  ['dynamic_cast<Widget *>(g_virtualBase) == nullptr', 'true'],
  ['dynamic_cast<Top *>(g_widget) == nullptr', 'true'],
  ['g_widget->kMaximum + Widget::count', '67'],
  ['g_level == Level::Below && g_color == Green && (g_access & Execute)', 'true'],
  ['$tid != 0', 'true'],
  ['g_bits.low - 6', '-1'],
  ['g_bits.wide >> 32', '18'],
  ['g_int128 >> 99', '2'],
  ['g_matrix[1] - g_matrix[0]', '3'],
  ['g_function == &twice', 'true'],
  ['sizeof(outer::inner::Box<outer::inner::Box<Point, 1>, 2>)', '16'],
  ['sizeof(outer::inner::Box<int16_t, 1 + 2>)', '6'],
  ['values!g_anonymous + {,,values.exe}s_fileStatic', '48'],
  ['wcslen(g_wideText) + strlen(g_buffer)', '11'],
  ['g_dangling->x + 1', 'not in the dump'],
  ['strlen(g_danglingText)', 'not in the dump'],
];

it('evaluates against the symbols and the dump of a real program', async () => {
  const client = await debug(valuesCrash('o0'));
  const frameId = (await client.frame()).id;
  const wrong = [];
  for (const [expression, expected] of CASES) {
    const { body, message } = await client.send('evaluate', { expression, frameId, context: 'watch' });
    const shown = body?.result ?? message;
    if (!agrees(shown, expected)) wrong.push(`${expression}: ${shown}`);
  }
  expect(wrong).toEqual([]);
});
