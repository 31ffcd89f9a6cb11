import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { at, MISSING, pointer, START, struct, WORD, words, world } from './world';

const Vector = struct('Container', () => ({ size: WORD, data: pointer(WORD) }));
const Node = struct('Node', (self) => ({ value: WORD, next: pointer(self) }));
const List = struct('Container', () => ({ size: WORD, head: pointer(Node) }));
const Branch = struct('Branch', (self) => ({ value: WORD, left: pointer(self), right: pointer(self) }));
const Tree = struct('Container', () => ({ size: WORD, root: pointer(Branch) }));

const expanding = (items: string, memory: (number | bigint)[]) =>
  world({ rules: `<Type Name="Container"><Expand>${items}</Expand></Type>`, memory });

const SIZE = '<Size>size</Size>';
const ARRAY = `<ArrayItems>${SIZE}<ValuePointer>data</ValuePointer></ArrayItems>`;
const linked = (size: string, value = '<ValueNode>value</ValueNode>') =>
  `<LinkedListItems>${size}<HeadPointer>head</HeadPointer><NextPointer>next</NextPointer>${value}</LinkedListItems>`;
const tree = (size: string, attributes = '') =>
  `<TreeItems>${size}<HeadPointer>root</HeadPointer><LeftPointer>left</LeftPointer><RightPointer>right</RightPointer>
   <ValueNode ${attributes}>value</ValueNode></TreeItems>`;
const custom = (code: string, attributes = '') =>
  `<CustomListItems ${attributes}><Variable Name="i" InitialValue="0"/>${code}</CustomListItems>`;
const CUSTOM_LIST = `<CustomListItems><Variable Name="node" InitialValue="head"/>
  <Loop Condition="node"><Item>node->value</Item><Exec>node = node->next</Exec></Loop></CustomListItems>`;

describe('ArrayItems', () => {
  test('takes the Size and ValuePointer that apply, and the format of the pointer', () => {
    const items = `<ArrayItems><Size Condition="size > 5">1</Size><Size Optional="true">gone</Size>${SIZE}
      <ValuePointer Condition="!data">&amp;size</ValuePointer><ValuePointer>data,x</ValuePointer></ArrayItems>`;
    expect(expanding(items, [2, at(2), 10, 11, 12]).rows(Vector)).toEqual(['a', 'b']);
  });

  test.each([
    ['Forward', ['[0,1]=1', '[0,2]=2', '[0,3]=3', '[1,1]=4', '[1,2]=5', '[1,3]=6']],
    ['Backward', ['[0,1]=1', '[1,1]=2', '[0,2]=3', '[1,2]=4', '[0,3]=5', '[1,3]=6']],
  ])('names the elements of two dimensions, %s', (direction, rows) => {
    const Grid = struct('Container', () => ({ sizes: words(2), cells: words(6) }));
    const items = `<ArrayItems><Direction>${direction}</Direction><Rank>2</Rank><Size>sizes[$i]</Size>
      <LowerBound>$i</LowerBound><ValuePointer>cells</ValuePointer></ArrayItems>`;
    expect(expanding(items, [2, 3, 1, 2, 3, 4, 5, 6]).rows(Grid)).toEqual(rows);
  });

  test('says what is not in the dump', () => {
    expect(expanding(ARRAY, [2, at(2), 7]).rows(Vector)).toEqual(['7', 'not in the dump']);
    expect(expanding(ARRAY, []).rows(Vector)).toEqual(['[contents]: not in the dump']);
  });

  test('shows a note and a few unsure elements for a size of 2^60', () => {
    const rows = expanding(ARRAY, [2n ** 60n, at(2), 7]).rows(Vector);
    expect(rows?.slice(0, 2)).toEqual([expect.stringMatching(/1152921504606846976.*corrupt/), '7?']);
    expect(rows).toHaveLength(101);
  });

  test('shows only a note for a size below zero', () => {
    expect(expanding(ARRAY, [-3, at(2), 7]).rows(Vector)).toEqual([expect.stringMatching(/-3.*corrupt/)]);
  });
});

test('IndexListItems takes the ValueNode that applies to each index', () => {
  const items = `<IndexListItems>${SIZE}<ValueNode Condition="$i == 1">-1</ValueNode>
    <ValueNode>data[size - 1 - $i]</ValueNode></IndexListItems>`;
  expect(expanding(items, [3, at(2), 7, 8, 9]).rows(Vector)).toEqual(['9', '-1', '7']);
});

describe('LinkedListItems', () => {
  const twoNodes = (size: number, last: number) => [size, at(2), 7, at(4), 8, last];

  test('ends at the size, or else at a null pointer', () => {
    expect(expanding(linked(SIZE), twoNodes(2, at(2))).rows(List)).toEqual(['7', '8']);
    expect(expanding(linked(''), twoNodes(0, 0)).rows(List)).toEqual(['7', '8']);
  });

  test('gives the node itself for an empty ValueNode, under its Name', () => {
    const { rows } = expanding(linked('', '<ValueNode Name="#{value}"/>'), twoNodes(0, 0));
    expect(rows(List)).toEqual(['#7=Node', '#8=Node']);
  });

  test.each([
    ['loops', at(4), ['7', '8', 'The list loops back to element 1.']],
    ['is a ring, whose last node may be its end marker', at(2), ['7', '8?', 'The list loops back to element 0.']],
    ['ends early', 0, ['7', '8', 'The container ends after 2 elements, though its size is 9.']],
    ['leaves the dump', MISSING, ['7', '8', 'not in the dump', 'not in the dump']],
  ])('ends with a note if the list %s', (_, last, rows) => {
    expect(expanding(linked(SIZE), twoNodes(9, last)).rows(List)).toEqual(rows);
  });

  test('reads no more for a later page than for the first', () => {
    const nodes = Array.from({ length: 1000 }, (_, index) => [index, at(4 + 2 * index)]).flat();
    const { find, counts, elementText } = expanding(linked(SIZE), [1000, at(2), ...nodes]);
    const [sequence] = find(List).items();
    const readsFor = (start: number) => {
      counts.reads = 0;
      expect(elementText(sequence.slice(start, 100)[0])).toBe(`${start}`);
      return counts.reads;
    };
    const reads = [0, 100, 200, 300].map(readsFor);
    expect(Math.max(...reads)).toBeLessThan(Math.min(1000, reads[0] + 10));
  });
});

describe('TreeItems', () => {
  const three = (leftOfLast: number) => [3, at(2), 2, at(5), at(8), 1, 0, 0, 3, leftOfLast, 0];

  test('walks in order', () => {
    expect(expanding(tree(SIZE), three(0)).rows(Tree)).toEqual(['1', '2', '3']);
  });

  test('takes a node that fails the condition for a leaf, and names the others', () => {
    const { rows } = expanding(tree('', 'Condition="value != 1" Name="[{value * 2}]"'), three(0));
    expect(rows(Tree)).toEqual(['[4]=2', '[6]=3']);
  });

  test('ends with a note if the tree loops', () => {
    expect(expanding(tree(''), three(at(2))).rows(Tree)).toEqual(['1', '2', expect.stringContaining('loops')]);
  });
});

describe('CustomListItems', () => {
  test('runs loops, branches and breaks', () => {
    const items = custom(`<Variable Name="small" InitialValue="(unsigned char)(i + 255)"/>
      <Skip Value="n"><Exec>i += n</Exec></Skip>
      <Loop>
        <Break Condition="i == size"/>
        <If Condition="i == 0"><Item Name="first of {size}">data[i]</Item></If>
        <Elseif Condition="i &lt; 2"><Loop><Item>-data[i]</Item><Break/></Loop></Elseif>
        <Else><Exec>small = small + 2</Exec><Item>small</Item></Else>
        <Exec>++i</Exec>
      </Loop>
      <Item Condition="i">i</Item><Break/><Item>0</Item>`);
    expect(expanding(items, [3, at(2), 7, 8, 9]).rows(Vector)).toEqual(['first of 3=7', '-8', '1', '3']);
  });

  test('takes the comma operator, and lets a null variable become any pointer', () => {
    const items = custom(`<Variable Name="p" InitialValue="nullptr"/><Exec>p = head, ++i</Exec>
      <Item Condition="(void)p->next, true">p->value + i</Item>`);
    expect(expanding(items, [0, at(2), 7, 0]).rows(List)).toEqual(['8']);
  });

  test('ends at its Size', () => {
    expect(expanding(custom(`${SIZE}<Loop><Item>i++</Item></Loop>`), [2]).rows(Vector)).toEqual(['0', '1']);
  });

  test('goes on under a further row after MaxItemsPerView', () => {
    const { find, rowsOf } = expanding(custom('<Loop><Item>i++</Item></Loop>', 'MaxItemsPerView="2"'), []);
    const items = find(Vector).items();
    expect(rowsOf(items)).toEqual(['0', '1', '[more]: from element 2 on']);
    expect(rowsOf(items[1].items())).toEqual(['[2]=2', '[3]=3', '[more]: from element 4 on']);
  });

  test.each(['<Loop/>', '<Loop><Loop><Exec>i++</Exec></Loop></Loop>'])('gives up on %s', (code) => {
    expect(expanding(custom(code), []).rows(Vector)).toEqual([expect.stringContaining('too many steps')]);
  });

  test('notices a list that loops', () => {
    const { rows } = expanding(CUSTOM_LIST, [0, at(2), 7, at(4), 8, at(2)]);
    expect(rows(List)).toEqual(['7', '8', 'The container loops back to element 0.']);
  });

  test('stops where a condition is not in the dump', () => {
    const { rows, log } = expanding(custom('<If Condition="*data"><Item>1</Item></If><Item>2</Item>'), [0, MISSING]);
    expect([rows(Vector), log]).toEqual([['not in the dump'], []]);
  });
});

test.each([
  ['an array', ARRAY, Vector],
  ['a list', linked(SIZE), List],
  ['a list without a size', linked(''), List],
  ['a tree', tree(SIZE), Tree],
  ['a custom list', CUSTOM_LIST, List],
])('any memory as %s gives a few rows and no failure', (_, items, type) => {
  const address = fc.integer({ min: START, max: at(12) }).map((one) => BigInt(one - (one % 8)));
  const word = fc.oneof(address, address, fc.bigInt(-2n, 5n), fc.bigInt(2n ** 40n, 2n ** 64n - 1n));
  const property = fc.property(fc.array(word, { maxLength: 12 }), (memory) => {
    const { find, log, elementText } = expanding(items, memory);
    const sequences = find(type)
      .items()
      .filter(({ kind }) => kind === 'sequence');
    const rows = sequences.flatMap((sequence) => sequence.slice(0, 200).map(elementText));
    expect(rows.length).toBeLessThanOrEqual(type === Vector ? 200 : 15);
    expect(log).toEqual([]);
  });
  fc.assert(property, { numRuns: 25 });
});
