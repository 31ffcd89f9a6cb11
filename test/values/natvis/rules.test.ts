import { describe, expect, test } from 'vitest';
import { at, displaying, MISSING, pointer, struct, WORD, world } from './world';

const Point = struct('Point', () => ({ x: WORD, y: WORD }));
const Point3 = struct('Point3', () => ({ z: WORD }), Point);
const Holder = struct('Holder', () => ({ p: pointer(Point) }));
const Box = struct('Box<Point,3>', () => ({ x: WORD, y: WORD }));
const type = (name: string, body: string) => `<Type Name="${name}">${body}</Type>`;
const ofPoint = (body: string, outside = '') => world({ rules: outside + type('Point', body), memory: [10, 20, 30] });

describe('DisplayString', () => {
  test('mixes text, braces and formatted expressions', () => {
    const { summary } = ofPoint('<DisplayString>\n  {{x={x,x} sum={x + y}}}\n</DisplayString>');
    expect(summary(Point)).toBe('{x=a sum=30}');
  });

  test('is the first whose condition and view apply', () => {
    const { summary } = ofPoint(`
      <DisplayString Condition="x == 0">zero</DisplayString>
      <DisplayString Optional="true">{nothing}</DisplayString>
      <DisplayString IncludeView="a;b">in view</DisplayString>
      <DisplayString ExcludeView="c">usual</DisplayString>`);
    expect([undefined, 'b', 'c'].map((view) => summary(Point, { view }))).toEqual(['usual', 'in view', undefined]);
  });

  test('says that a condition is not in the dump, and does not go on to the next', () => {
    const body = '<DisplayString Condition="p->x">set</DisplayString><DisplayString>empty</DisplayString>';
    const { summary, log } = world({ rules: type('Holder', body), memory: [MISSING] });
    expect([summary(Holder), log]).toEqual(['not in the dump', []]);
  });

  test('keeps the parts that can be read', () => {
    const { summary } = world({ rules: displaying('Point', '{x}, {y + 1}'), memory: [1] });
    expect(summary(Point)).toBe('1, not in the dump');
  });

  test('takes the localized strings of its own file', () => {
    const strings = '<LocalizedStrings><LocalizedString Id="1">at {x}</LocalizedString></LocalizedStrings>';
    expect(ofPoint('<DisplayString>@1;</DisplayString>', strings).summary(Point)).toBe('at 10');
  });

  test('passes over all that names an add-in', () => {
    const { summary, log } = ofPoint(
      `<Intrinsic Name="f" SourceId="1" LanguageId="2" Id="3" ReturnType="int"/><CustomVisualizer VisualizerId="1"/>
       <DisplayString LegacyAddin="a.dll" Export="f"/><DisplayString LegacyAddin="a.dll" Export="f">{x}</DisplayString>
       <StringView>x</StringView>`,
      `<UIVisualizer ServiceId="1" Id="1" MenuName="m"/><HResult Name="E"><HRValue>1</HRValue></HResult>
       <Type Name="Point" Priority="High"><UIVisualizer ServiceId="1" Id="1"/></Type>`,
    );
    expect([summary(Point), log]).toEqual(['10', []]);
  });
});

describe('choosing a rule', () => {
  const chosen = (...rules: string[]) => world({ rules: rules.join('\n'), memory: [1, 2], types: [Point, Box] });

  test('gives template arguments as types and constants', () => {
    const rule = displaying('Box<*>', '{(($T1 *)this)->y * $T2} {sizeof(Box&lt;$T1,$T2&gt;)}');
    expect(chosen(rule).summary(Box)).toBe('6 16');
  });

  test('prefers the more specific name, then the higher priority', () => {
    const general = displaying('Box<*>', 'general', 'Priority="High"');
    const [low, usual] = [displaying('Box<*,3>', 'low', 'Priority="Low"'), displaying('Box<*,3>', 'usual')];
    expect(chosen(general, low, usual).summary(Box)).toBe('usual');
  });

  test('goes on to the next rule, and logs the file, line and expression once', () => {
    const { summary, log } = chosen(displaying('Point', '{x + gone}', 'Priority="High"'), displaying('Point', 'next'));
    expect([summary(Point), summary(Point)]).toEqual(['next', 'next']);
    expect(log).toEqual([expect.stringMatching(/does not fit Point: .*my\.natvis\(3\): in `x \+ gone`: .*gone/)]);
  });

  test.each([
    '<DisplayString Condition="x == 99">{gone}</DisplayString>',
    '<DisplayString>{x ? y : gone}</DisplayString>',
    '<DisplayString>{x || gone}</DisplayString>',
    '<DisplayString>{x +}</DisplayString>',
    '<DisplayString>{x</DisplayString>',
    '<DisplayString>{x = 1}</DisplayString>',
    '<Intrinsic Name="f" Expression="gone"/><DisplayString>text</DisplayString>',
    '<Expand><Item>x</Item></Expand>',
    '<Expand><Items/></Expand>',
    '<Expand><ArrayItems><Size>x</Size><ValuePointer>y</ValuePointer></ArrayItems></Expand>',
  ])('leaves the raw view for %s', (body) => {
    const { find, log } = ofPoint(body);
    expect([find(Point), log.length]).toEqual([undefined, 1]);
  });

  test('leaves the raw view for the one object that a rule fails on', () => {
    const { library, object, log } = world({ rules: displaying('Point', '{x / y}'), memory: [6, 0, 2] });
    expect(library.find(object(Point, 0), {})?.phrase()).toBeUndefined();
    expect(library.find(object(Point, 1), {})?.phrase()).toBeDefined();
    expect(log).toEqual([expect.stringContaining('`x / y`')]);
  });

  test('applies to alternative types', () => {
    const rule = type('Other', '<AlternativeType Name="Box&lt;*,*&gt;"/><DisplayString>{$T2}</DisplayString>');
    expect(chosen(rule).summary(Box)).toBe('3');
  });

  test('applies to derived classes unless it is not inheritable', () => {
    expect(chosen(displaying('Point', '{y}')).summary(Point3)).toBe('2');
    expect(chosen(displaying('Point', '{y}', 'Inheritable="false"')).summary(Point3)).toBeUndefined();
  });

  test('prefers the rule for a view, and has none for the raw format', () => {
    const { summary } = chosen(displaying('Point', 'usual'), displaying('Point', 'brief', 'IncludeView="brief"'));
    const formats = [{}, { view: 'brief' }, { raw: true }];
    expect(formats.map((format) => summary(Point, format))).toEqual(['usual', 'brief', undefined]);
  });

  test.each([
    ['Name="APP.exe" Min="1.0" Max="1.5"', 'yes'],
    ['Name="app.exe" Min="1.10"', undefined],
    ['Name="app.exe" Max="1.5.1.0"', undefined],
    ['Name="other.dll"', undefined],
  ])('heeds Version %s', (version, shown) => {
    expect(ofPoint(`<Version ${version}/><DisplayString>yes</DisplayString>`).summary(Point)).toBe(shown);
    expect(ofPoint('<DisplayString>yes</DisplayString>', `<Version ${version}/>`).summary(Point)).toBe(shown);
  });
});

describe('Intrinsic', () => {
  const intrinsic = (name: string, expression: string, ...types: string[]) =>
    `<Intrinsic Name="${name}" Expression="${expression}">
       ${types.map((one, index) => `<Parameter Name="${'ab'[index]}" Type="${one}"/>`).join('')}
     </Intrinsic>`;

  test('is chosen by the number and the types of its arguments, which are converted', () => {
    const overloads = [intrinsic('f', 'x'), intrinsic('f', 'a + y', 'unsigned char'), intrinsic('f', '7', 'double')];
    const { summary } = ofPoint(`${overloads.join('')}<DisplayString>{f()} {f(257)} {f(1.5)}</DisplayString>`);
    expect(summary(Point)).toBe('10 21 7');
  });

  test('may be optional, belong to the file, or be called as a method', () => {
    const { summary } = ofPoint(
      `<Intrinsic Name="size" Optional="true" Expression="gone"/><Intrinsic Name="size" Optional="true" Expression="y"/>
       <DisplayString>{twice(this->size())}</DisplayString>`,
      intrinsic('twice', 'a * 2', 'int'),
    );
    expect(summary(Point)).toBe('40');
  });

  test('is inherited', () => {
    const { summary } = ofPoint(intrinsic('sum', 'x + y'), displaying('Point3', '{sum() + z}'));
    expect(summary(Point3)).toBe('60');
  });

  test('may recurse', () => {
    const factorial = intrinsic('f', 'a == 0 ? 1 : a * f(a - 1)', 'int');
    expect(ofPoint(`${factorial}<DisplayString>{f(x)}</DisplayString>`).summary(Point)).toBe('3628800');
  });

  test.each(['f(a + 1)', 'a > 40 ? 1 : f(a + 1) + f(a + 1)'])('gives up on %s', (expression) => {
    const { summary, log } = ofPoint(`${intrinsic('f', expression, 'int')}<DisplayString>{f(x)}</DisplayString>`);
    expect([summary(Point), log]).toEqual([undefined, [expect.stringContaining('recurses too far')]]);
  });
});

describe('SmartPointer', () => {
  const smart = (attributes: string) =>
    world({
      rules: type('Holder', `<SmartPointer Usage="Minimal" ${attributes}>p</SmartPointer>`),
      memory: [at(1), 4, 5],
    });

  test('stands for its pointer', () => {
    const { summary, rows, find } = smart('');
    expect([summary(Holder), rows(Holder)]).toEqual([`${at(1)}`, [`expanded: ${at(1)}`]]);
    expect(find(Holder)?.pointer()?.type).toEqual(pointer(Point));
  });

  test('keeps its own members without DefaultExpansion', () => {
    expect(smart('DefaultExpansion="false"').rows(Holder)).toBeUndefined();
  });
});

test('MostDerivedType shows the object as the class that it names', () => {
  const body =
    '<MostDerivedType Condition="x == 3">(Point3 *)this</MostDerivedType><DisplayString>flat</DisplayString>';
  const rules = type('Point', body) + displaying('Point3', 'z={z}');
  const shown = (x: number) => world({ rules, memory: [x, 0, 9], types: [Point3] });
  expect([shown(3).summary(Point), shown(3).rows(Point)]).toEqual(['z=9', ['expanded: z=9']]);
  expect([shown(2).summary(Point), shown(3).summary(Point, { noDerived: true })]).toEqual(['flat', 'flat']);
});

describe('Expand', () => {
  test('gives items, expanded items and synthetic items', () => {
    const { rows, rowsOf, find } = ofPoint(`<Expand HideRawView="true">
      <Item Name="sum">x + y,x</Item><Item Name="never" Condition="!x">x</Item><Item Name="no" Optional="1">gone</Item>
      <ExpandedItem>y</ExpandedItem>
      <Synthetic Name="more"><DisplayString>{x}!</DisplayString><Expand><Item Name="y">y</Item></Expand></Synthetic>
    </Expand>`);
    expect(rows(Point)).toEqual(['sum: 1e', 'expanded: 20', 'more: 10!']);
    expect(rowsOf(find(Point).items()[2].items())).toEqual(['y: 20']);
    expect(find(Point)?.hidesRawView).toBe(true);
  });

  test('has one row for alternatives whose conditions are not in the dump', () => {
    const items = '<Item Name="v" Condition="p->x">1</Item><Item Name="v" Condition="!p->x">2</Item>';
    const { rows } = world({ rules: type('Holder', `<Expand>${items}</Expand>`), memory: [MISSING] });
    expect(rows(Holder)).toEqual(['v: not in the dump']);
  });

  test('passes the doubt about an object on to what a rule yields', () => {
    const { library, object } = ofPoint('<Expand><Item Name="constant">1</Item></Expand>');
    const items = library.find({ ...object(Point), doubt: 'it may be stale' }, {})?.items();
    expect(items).toMatchObject([{ value: { doubt: 'it may be stale' } }]);
  });
});

describe('binding a rule', () => {
  const Buffered = struct('Buffered', () => ({ isShort: WORD, one: pointer(WORD), other: pointer(WORD) }));
  const calls = '<Intrinsic Name="a" Expression="one"/><Intrinsic Name="b" Expression="other"/>';

  test.each([
    'isShort ? one : other',
    '(isShort ? a() : b()) + 0',
    '(isShort ? a() : 0) + 0',
    '&amp;(!isShort ? 0 : a())[0]',
  ])('knows the type of %s without its condition', (text) => {
    const items = `<Expand><ArrayItems><Size>1</Size><ValuePointer>${text}</ValuePointer></ArrayItems></Expand>`;
    const { rows, log } = world({ rules: type('Buffered', calls + items), memory: [1, at(3), 0, 7] });
    expect([rows(Buffered), log]).toEqual([['7'], []]);
  });

  test('logs why an optional intrinsic that it needs did not resolve', () => {
    const { find, log } = ofPoint(
      '<Intrinsic Name="f" Expression="gone" Optional="true"/><DisplayString>{f()}</DisplayString>',
    );
    expect([find(Point), log]).toEqual([undefined, [expect.stringMatching(/"gone" is not defined/)]]);
  });

  test('says nothing of a built-in rule that does not fit', () => {
    const { find, log } = world({});
    expect([find(struct('std::vector<int,A>', () => ({ x: WORD }))), log]).toEqual([undefined, []]);
  });
});
