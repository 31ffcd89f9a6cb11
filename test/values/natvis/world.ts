import { join } from 'node:path';
import { afterEach, beforeEach, vi } from 'vitest';
import { arrayOf, pointerTo, PRIMITIVE } from '../../../src/symbols/primitive-types';
import type { RecordType, Type } from '../../../src/symbols/types';
import type { Format } from '../../../src/values/format';
import { NatvisLibrary, type NatvisOptions } from '../../../src/values/natvis/natvis-library';
import { canonicalName } from '../../../src/values/type-name';
import { orUnavailable, readInteger, UnavailableError, type Value } from '../../../src/values/value';
import type { Element, Formatted, Phrase, VisualItem } from '../../../src/values/visualizers';
import { tempFolder } from '../../support/temp';

// A Visual Studio on this machine must have no say.
beforeEach(() => ['USERPROFILE', 'ProgramFiles', 'ProgramFiles(x86)'].forEach((name) => vi.stubEnv(name, undefined)));
afterEach(() => vi.unstubAllEnvs());

/** Every field and element is one 64-bit word, so memory is a list of numbers. */
export const WORD = PRIMITIVE.int64;
export const pointer = (target: Type) => pointerTo(target, 8);
export const words = (length: number) => arrayOf(WORD, length);
export const START = 0x10000;
export const MISSING = 0x900000;
/** The address of the word with this index. */
export const at = (index: number) => START + 8 * index;

export function struct(name: string, fieldsOf: (self: Type) => Record<string, Type>, base?: RecordType): RecordType {
  const members = { bases: [], fields: [], statics: [], nestedTypes: new Map(), hasOwnVtable: false };
  const type = { kind: 'record', form: 'struct', name, size: base?.size ?? 0, members: () => members };
  if (base) members.bases.push({ type: base, placement: { kind: 'fixed', offset: 0 } });
  for (const [field, fieldType] of Object.entries(fieldsOf(type))) {
    members.fields.push({ name: field, type: fieldType, offset: type.size });
    type.size += fieldType.size;
  }
  return type;
}

export const natvis = (body: string) =>
  `<?xml version="1.0"?>\n<AutoVisualizer xmlns="http://schemas.microsoft.com/vstudio/debugger/natvis/2010">\n${body}\n</AutoVisualizer>\n`;

export const displaying = (name: string, text: string, attributes = '') =>
  `<Type Name="${name.replaceAll('<', '&lt;')}" ${attributes}><DisplayString>${text}</DisplayString></Type>`;

interface Setup {
  /** The content of a `visualizerFile`, inside its root element. */
  rules?: string;
  memory?: (number | bigint)[];
  types?: RecordType[];
  options?: Partial<NatvisOptions>;
}

/** A process of hand-made types and memory. */
export function world({ rules, memory = [], types = [], options }: Setup) {
  const bytes = Buffer.alloc(memory.length * 8);
  memory.forEach((word, index) => bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(word)), index * 8));
  const counts = { reads: 0 };
  const read = (address: bigint, length: number) => {
    counts.reads++;
    const offset = Number(address) - START;
    return offset < 0 ? Buffer.alloc(0) : bytes.subarray(offset, offset + length);
  };
  const module = { name: 'app', fileName: 'app.exe', version: '1.5.2.0', start: 0x400000n, end: 0x500000n };
  const named = (name: string) => types.find((type) => canonicalName(type.name) === canonicalName(name));
  const log: string[] = [];
  const library = new NatvisLibrary({
    process: () => process,
    visualizerFiles: rules === undefined ? [] : [join(tempFolder({ 'my.natvis': natvis(rules) }), 'my.natvis')],
    workspaceFolders: [],
    embeddedIn: () => undefined,
    log: (message) => log.push(message),
    ...options,
  });
  const process = {
    target: { cpu: { pointerSize: 8 }, modules: [module], memory: { read }, moduleAt: () => undefined },
    visualizers: library,
    debugInfoOf: () => ({ types: { named }, global: () => undefined, enumerator: () => undefined }),
    isMismatched: () => false,
    nameAt: () => undefined,
  };

  const object = (type: Type, index = 0): Value => ({
    type,
    located: { kind: 'memory', address: BigInt(at(index)) },
    module,
  });
  const valueText = ({ value, format }: Formatted): string => {
    if (value.type.kind === 'record') return phraseText(library.find(value, format)?.phrase()) ?? value.type.name;
    const number = orUnavailable(() => readInteger(value, process));
    return number instanceof UnavailableError ? number.reason : number.toString(format.radix === 'hex' ? 16 : 10);
  };
  const phraseText = (phrase: Phrase | undefined) =>
    phrase?.map((part) => (typeof part === 'string' ? part : valueText(part))).join('');
  const elementText = (element: Element) =>
    'note' in element
      ? element.note
      : `${element.name ? `${phraseText(element.name)}=` : ''}${valueText(element)}${element.value.doubt ? '?' : ''}`;
  const rowsOf = (items: readonly VisualItem[] | undefined): string[] | undefined =>
    items?.flatMap((item) => {
      if (item.kind === 'sequence') return item.slice(0, item.count).map(elementText);
      if (item.kind === 'synthetic') return `${item.name}: ${phraseText(item.phrase())}`;
      return `${item.kind === 'value' ? item.name : 'expanded'}: ${valueText(item)}`;
    });
  const find = (type: Type, format: Format = {}) => library.find(object(type), format);
  return {
    library,
    log,
    counts,
    object,
    find,
    rowsOf,
    elementText,
    /** These two are for the object at the first word. A value in doubt has a `?` after it. */
    summary: (type: Type, format?: Format) => phraseText(find(type, format)?.phrase()),
    rows: (type: Type, format?: Format) => rowsOf(find(type, format)?.items()),
  };
}
