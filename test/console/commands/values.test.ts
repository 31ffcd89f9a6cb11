import { describe, expect, it } from 'vitest';
import { valuesCrash } from '../../fixtures/values/values';
import { debug } from '../../support/dap-client';
import { synthetic } from '../../support/dumps';

// The values are those in values.cpp. It does not fix addresses, which read as ADDRESS unless they are null.

const withoutAddresses = (line: string) => line.replace(/(?!0{8}`?0{8})0000000[01]`?[\da-f]{8}/g, 'ADDRESS');

/** Replays a transcript, whose commands start with `> `. */
async function expectTranscript(transcript: string, launchArgs: object = valuesCrash('o0')) {
  const client = await debug(launchArgs);
  const expected = transcript.trim().split('\n');
  const actual = [];
  for (const line of expected.filter((one) => one.startsWith('> '))) {
    const answer = (await client.console(line.slice(2))).filter((one) => !one.startsWith('(The console is at'));
    actual.push(line, ...(line.startsWith('> .frame') ? [] : answer.map(withoutAddresses)));
  }
  expect(actual).toEqual(expected);
}

describe('dv', () => {
  it('lists parameters, then locals, with signed numbers in decimal', () =>
    expectTranscript(`
> dv
         target = 0x00000000\`00000000
         stored = 0n43
        doubled = 0n86
> .frame 2
> dv /i /t
prv param  int * target = 0x00000000\`00000000
prv param  int count = 0n42
prv param  double scale = 2.5
prv param  float ratio = 0.25
prv local  double product = 105
prv local  char letter = 0n113 'q'
> dv /n *t
          count = 0n42
        product = 105
         target = 0x00000000\`00000000
> dv nothing
No variable matches nothing.
> .frame 7
> dv /v co*
ADDRESS           color = Blue (0n2)`));

  it('gives places at which memory holds the value', async () => {
    const client = await debug(valuesCrash('o0'));
    const [line = ''] = await client.console('dv /V stored');
    const places = /^(\S+) (@rsp\+0x\w{4}) +stored = 0n43$/.exec(line)?.slice(1) ?? [];
    expect(places).toHaveLength(2);
    for (const place of places) expect((await client.console(`dd ${place} L1`))[0]).toMatch(/ 0000002b$/);
  });

  it('says what the optimizer removed, and which register holds a variable', () =>
    expectTranscript(
      `
> .frame 3
> dv /v ????
@esi                         kept = 0n1001
<unavailable>                dead = <optimized out>
@rdi                         wide = 0n1234605616436508552
@xmm6                        real = 6.5`,
      valuesCrash('o2'),
    ));

  it('says that a frame without symbols needs them', async () => {
    const client = await debug(synthetic({ threads: [{ registers: { rip: 0x400010 } }] }));
    await expect(client.console('dv')).rejects.toThrow(/needs a PDB/);
  });
});

describe('dt', () => {
  it("shows a type's layout, with bit fields, bases and enumerators", () =>
    expectTranscript(`
> dt values!Node
values!Node
   +0x000 value            : Int4B
   +0x008 next             : Ptr64 Node
> dt -v Number
values!Number
union Number, 3 elements, 0x4 bytes
   +0x000 bits             : Uint4B
   +0x000 real             : Float
   +0x000 bytes            : [4] UChar
> dt Bits -y wide flag
values!Bits
   +0x004 flag : Pos 0, 1 Bit
   +0x010 wide : Pos 0, 40 Bits
   +0x010 wideNegative : Pos 40, 20 Bits
> dt Widget
values!Widget
   +0x000 __VFN_table      : Ptr64 Void
   +0x008 name             : Ptr64 Char
   +0x010 __VFN_table      : Ptr64 Void
   +0x018 size             : Int4B
   +0x020 id               : Int4B
   =ADDRESS count            : Int4B
> dt Level
values!Level
   Below = 0n-2
   Ground = 0n0
   Above = 0n2
> dt outer::inner::Box<short, 3>
values!outer::inner::Box<short,3>
   +0x000 items            : [3] Int2B`));

  it("shows a variable's members", () =>
    expectTranscript(`
> dt g_bits low negative color
   +0x000 low : 0y101
   +0x000 negative : 0y11101 (0x1d)
   +0x008 color : 2 ( Blue )
> dt g_diamond
0xADDRESS Diamond
   +0x008 left             : 0n2
   +0x018 right            : 0n3
   +0x020 bottom           : 0n4
   +0x028 __VFN_table      : 0xADDRESS
   +0x030 top              : 0n1
> dt -o g_widget name
0xADDRESS Widget
   name : 0xADDRESS "widget"
> dt g_null
(null)`));

  it('opens pointers, blocks and arrays when asked', () =>
    expectTranscript(`
> dt -r5 g_list
0xADDRESS Node
   +0x000 value            : 0n1
   +0x008 next             : 0xADDRESS Node
      +0x000 value            : 0n2
      +0x008 next             : 0xADDRESS Node
         +0x000 value            : 0n3
         +0x008 next             : (null)
> dt g_list next.value
0xADDRESS Node
   +0x008 next : 0xADDRESS Node
      +0x000 value            : 0n2
> dt -b g_box
   +0x000 items            : [3] 0n7
    [00] 0n7
    [01] 0n8
    [02] 0n9
> dt -a2 int values!g_array
int
[2] 0n10
 [00] 0n10
 [01] 0n20`));

  it('takes an address before or after the type, and shows no value that the dump lacks', () =>
    expectTranscript(`
> dt Point values!g_points + 8
values!Point
   +0x000 x                : 0n5
   +0x004 y                : 0n6
> dt values!point y
values!Point
   +0x004 y : Int4B
> dt abc0 Point y
values!Point
   +0x004 y : <not in the dump>`));

  it('lists the variables and types that match a pattern', () =>
    expectTranscript(`
> dt values!*Diam*
ADDRESS  values!g_diamond
                   values!Diamond`));
});

it('?? shows the type, the value and the members', () =>
  expectTranscript(`
> ?? stored + 1
int 0n44
> ??g_uint
unsigned int 0xee6b2800
> ?? g_heapPoint
struct Point * 0xADDRESS
   +0x000 x                : 0n70
   +0x004 y                : 0n80
> ?? g_wideText
const wchar_t * 0xADDRESS L"Привет"
> ?? g_danglingText
const char * 0x00001234\`56780000 <not in the dump>
> ?? g_unnamedColor
Color 0n42 (No matching enumerant)
> ?? g_hresult,hr
long E_ACCESSDENIED (0x80070005)`));

it('dx shows rows to a depth, in a format, and a page at a time', () =>
  expectTranscript(`
> dx -r2 g_points
g_points         : {{x=1, y=2}, {x=5, y=6}} [Type: Point[2]]
    [0]              : {x=1, y=2} [Type: Point]
        [+0x000] x                : 1 [Type: int]
        [+0x004] y                : 2 [Type: int]
    [1]              : {x=5, y=6} [Type: Point]
        [+0x000] x                : 5 [Type: int]
        [+0x004] y                : 6 [Type: int]
> dx -r0 g_point,x
g_point,x        : {x=0x00000003, y=0x00000004} [Type: Point]
> dx -c 4 g_array
g_array          : {10, 20, 30, 40, 50} [Type: int[5]]
    [4]              : 50 [Type: int]`));

it('dx stops after a hundred elements, and says how to go on', async () => {
  const lines = await (await debug(valuesCrash('o0'))).console('dx g_large');
  expect(lines.slice(100)).toEqual([
    '    [99]             : 396 [Type: int]',
    '    [...] 9900 more: add -c100 for the next',
  ]);
});

it('refuses by name what it does not have', async () => {
  const client = await debug(valuesCrash('o0'));
  const refusals = {
    'dv /q': 'no option /q',
    'dt -l next g_list': 'no option -l',
    'dt Point zz': 'Point has no member zz',
    'dt _peb': 'symbols of ntdll',
    'dt nt!_PEB': 'symbols of ntdll',
    'dt values!zz*': 'No type or variable',
    'dx -g g_array': 'no option -g',
    'dx @$curprocess.Threads': "@$curprocess belongs to WinDbg's data model",
    'dx g_array.Where(x => x > 1)': '.Where belongs',
  };
  for (const [line, words] of Object.entries(refusals)) await expect(client.console(line), line).rejects.toThrow(words);
});
