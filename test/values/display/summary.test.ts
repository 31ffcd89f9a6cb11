import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Session } from '../../../src/session/session';
import { PRIMITIVE } from '../../../src/symbols/primitive-types';
import { enumText, floatText } from '../../../src/values/display/numbers';
import { summaryOf } from '../../../src/values/display/summary';
import { evaluateText } from '../../../src/values/expression/evaluate';
import { valuesCrash } from '../../fixtures/values/values';

async function open() {
  const session = await Session.open(valuesCrash('o0'));
  onTestFinished(() => session.close());
  const scope = await session.values.scopeOf(session.stoppedThread, 0);
  return { scope, process: scope.process, valueOf: (text: string) => evaluateText(text, scope) };
}

/** From values.cpp. `@` stands for an address. */
const SUMMARIES = {
  g_char: "65 'A'",
  g_wchar: "1046 L'Ж'",
  'g_short,x': '0xcfc7',
  'g_uchar,b': "0b11001000 '\\xc8'",
  g_infinity: 'inf',
  g_nan: 'nan',
  g_color: 'Green (1)',
  g_unnamedColor: '42',
  g_access: 'Read | Execute (5)',
  g_matrix: '{{1, 2, 3}, {4, 5, 6}}',
  g_pointer: '@ {20}',
  '&g_heapPoint': '@ {@ {x=70, y=80}}',
  'g_pointer,3': '@ {20, 30, 40}',
  g_heapPoint: '@ {x=70, y=80}',
  g_null: '0x0000000000000000 (null)',
  g_reference: '{x=3, y=4}',
  g_function: '@ (values!twice)',
  g_dataMember: '&Point::y (offset 4)',
  g_nullMember: 'null',
  g_secondBase: '@ Widget {id=501, name="widget", size=12}',
  '*g_diamond': '{bottom=4, left=2, right=3, top=1}',
  g_escapes: '@ "a\\tb\\n\\"c\\"\\\\"',
  'g_narrow,s': '"hello"',
  'g_narrow,sb': 'hello',
  'g_narrow,[3]s': '"hel"',
  g_utf32: '@ U"𝄞 clef"',
  g_unterminated: '"abc"',
  'g_bstr,bstr': 'L"a BSTR"',
  'g_hresult,hr': 'E_ACCESSDENIED (0x80070005)',
  '0x80070002,hr': expect.stringMatching(/FILE_NOT_FOUND|HRESULT_FROM_WIN32\(2\)/),
  g_guid: '{12345678-9ABC-DEF0-0123-456789ABCDEF}',
  g_fileTime: '2020-01-01 00:00:00 UTC',
  g_systemTime: '2024-02-29 13:45:30.250',
  g_variantEmpty: 'VT_EMPTY',
  g_variantInt: 'VT_I4 -42',
  g_variantBool: 'VT_BOOL true',
  g_variantText: 'VT_BSTR L"a BSTR"',
  g_variantByRef: 'VT_I4 | VT_BYREF -2000000000',
  g_uninitializedStack: 'all 0xcccccccc (uninitialized stack memory)',
  'g_uninitializedHeap->number': '0xcdcdcdcd (uninitialized heap memory)',
  'g_deleted->pointer': '0xdddddddddddddddd (freed heap memory)',
  'g_freed->number': '0xfeeefeee (freed heap memory)',
  g_dangling: '@ (not in the dump)',
  '*g_dangling': 'not in the dump',
  g_danglingText: '@ (not in the dump)',
  'g_danglingText,s': '@ (not in the dump)',
};

describe('a summary', () => {
  it('reads as the source gives the value', async () => {
    const { valueOf, process } = await open();
    const shown = Object.keys(SUMMARIES).map((text) => {
      const { value, format } = valueOf(text);
      return [text, summaryOf(value, format, process).replace(/0x0000(?!0{12})[\da-f]{12}/g, '@')];
    });
    expect(Object.fromEntries(shown)).toEqual(SUMMARIES);
  });

  it('stays one short line for a long array and for a list that loops', async () => {
    const { valueOf, process } = await open();
    for (const text of ['g_large', 'g_loop'])
      expect(summaryOf(valueOf(text).value, {}, process).length).toBeLessThan(200);
    expect(summaryOf(valueOf('g_large').value, {}, process)).toMatch(/^\{0, 4, 8, .*, …\}$/);
  });

  it("names an HRESULT's code without being asked", async () => {
    const { valueOf, process } = await open();
    expect(summaryOf({ ...valueOf('g_ok').value, type: PRIMITIVE.hresult }, {}, process)).toBe('S_OK (0x00000000)');
  });

  it('puts a doubt before the braces', async () => {
    const { valueOf, process } = await open();
    const doubted = (text: string) => summaryOf({ ...valueOf(text).value, doubt: 'why' }, {}, process);
    expect(['g_int', 'g_point', '*g_dangling'].map(doubted)).toEqual([
      '-123456789 (unsure: why)',
      '(unsure) {x=3, y=4}',
      'not in the dump',
    ]);
  });

  it('marks a line of which only a part is in doubt', async () => {
    const { valueOf, process } = await open();
    const { value } = valueOf('g_point');
    expect(summaryOf({ ...value, type: { ...value.type, doubt: 'why' } }, {}, process)).toBe('(unsure) {x=3, y=4}');
  });

  it('doubts a long double that has more than 80 bits', async () => {
    const { process } = await open();
    const type = { ...PRIMITIVE.extended, size: 16 };
    const shown = (hex: string) =>
      summaryOf({ type, located: { kind: 'bytes', bytes: Buffer.from(hex, 'hex') }, module: undefined }, {}, process);
    expect(shown('00000000000000c0ff3f000000000000')).toBe('1.5');
    expect(shown('0000000000000000000000000080ff3f')).toMatch(/unsure: .*__float128/);
  });

  it('says where a string runs out of the dump', async () => {
    const { valueOf, process } = await open();
    const located = { kind: 'bytes', bytes: Buffer.from('sho') } as const;
    expect(summaryOf({ ...valueOf('g_buffer').value, located }, {}, process)).toBe(
      '"sho"… (the rest is optimized out)',
    );
  });

  it('is printable for any bytes as any type', async () => {
    const { valueOf, process } = await open();
    const types = Object.keys(SUMMARIES).map((text) => valueOf(text));
    fc.assert(
      fc.property(
        fc.constantFrom(...types),
        fc.uint8Array({ minLength: 48, maxLength: 48 }),
        ({ value, format }, bytes) => {
          const located = { kind: 'bytes', bytes: Buffer.from(bytes) } as const;
          expect(summaryOf({ ...value, located }, format, process)).toMatch(/^[^\p{Cc}]+$/u);
        },
      ),
      { numRuns: 1000 },
    );
  });
});

it('writes a float with the fewest digits that give it again', () => {
  expect([3.14, 0.8, 170, 1e-10].map((number) => floatText(Math.fround(number), 4, {}))).toEqual([
    '3.14',
    '0.8',
    '170',
    '1e-10',
  ]);
  fc.assert(
    fc.property(
      fc.float({ noNaN: true, noDefaultInfinity: true }),
      (number) => Math.fround(Number(floatText(number, 4, {}))) === number,
    ),
  );
});

it('takes an enum for flags only if it does not just count', () => {
  const enumOf = (...values: number[]) =>
    ({
      kind: 'enum',
      name: 'E',
      size: 4,
      underlying: PRIMITIVE.int,
      enumerators: () => values.map((value) => ({ name: `v${value}`, value: BigInt(value) })),
    }) as const;
  expect(enumText(3n, enumOf(0, 1, 2), {})).toBe('3');
  expect(enumText(0x45n, enumOf(0, 1, 2, 4), {})).toBe('v1 | v4 | 0x40 (69)');
});
