import { hex } from '../../base/address';
import { lazy } from '../../base/memo';
import { printable } from '../../base/text';
import { pointerTo, PRIMITIVE } from '../../symbols/primitive-types';
import type { ArrayType, RecordMembers, RecordType } from '../../symbols/types';
import type { Format } from '../format';
import { globalValue } from '../frame/globals';
import { baseOf, directBases, fieldOf, partAt } from '../parts';
import type { Process } from '../process';
import { typeName } from '../type-name';
import { addressOf, orUnavailable, readInteger, UnavailableError, type Value } from '../value';
import type { Children, Row, View } from '../view';
import type { Element, VisualItem } from '../visualizers';
import { completed, formatOfPart, formatWithin, isHandle, targetOf, visualizationOf } from './shape';
import { phraseText, summaryOf } from './summary';

export const RAW_VIEW = '[Raw View]';

const LONGEST_ROW_NAME = 24;
const DEEPEST_EXPANSION = 16;

/** A value, with how to show it and how to name it. */
interface Subject {
  readonly value: Value;
  readonly format: Format;
  readonly expression: string | undefined;
}

/** Turns values into rows. */
export class Presenter {
  private expansions = 0;

  constructor(private readonly process: Process) {}

  view(value: Value, format: Format, expression: string | undefined): View {
    const { process } = this;
    const summary = lazy(() => summaryOf(value, format, process));
    const children = lazy(() => this.childrenOf({ value, format, expression }));
    const pointee = value.type.kind === 'pointer' ? orUnavailable(() => readInteger(value, process)) : addressOf(value);
    return {
      get summary() {
        return summary();
      },
      get children() {
        return children();
      },
      typeName: printable(typeName(value.type)),
      memoryAddress: pointee instanceof UnavailableError ? undefined : pointee,
      expression,
    };
  }

  private childrenOf(subject: Subject): Children | undefined {
    const { type, located } = subject.value;
    if (located.kind === 'unavailable') return undefined;
    if (type.kind === 'pointer') return this.ofPointer(subject);
    if (type.kind === 'array') return this.ofArray(subject, type);
    return type.kind === 'record'
      ? this.ofRecord({ ...subject, value: completed(subject.value, this.process) })
      : undefined;
  }

  private ofPointer({ value: pointer, format, expression }: Subject): Children | undefined {
    const { value, isDerived } = targetOf(pointer, format, this.process);
    if (addressOf(value) === 0n || value.type.kind === 'function' || value.type.size === 0 || isHandle(value.type))
      return undefined;
    const isReference = pointer.type.kind === 'pointer' && pointer.type.form !== 'pointer';
    const isCounted = format.count !== undefined;
    const own = isReference || isCounted ? expression : expression && `*${operand(expression)}`;
    const target = {
      value,
      format: isCounted ? formatOfPart(format) : format,
      expression: isDerived ? byAddress(value) : own,
    };
    if (value.type.kind === 'record' || isCounted || (isReference && value.type.kind === 'array'))
      return this.childrenOf(target);
    if (isReference) return value.type.kind === 'pointer' ? this.expanded(target) : undefined;
    if (value.located.kind === 'unavailable') return undefined;
    return rowsOnly(() => [
      {
        name: own !== undefined && own.length <= LONGEST_ROW_NAME ? printable(own) : '*',
        view: this.view(value, { radix: format.radix }, own),
      },
    ]);
  }

  private ofArray({ value, format, expression }: Subject, { element, length }: ArrayType): Children | undefined {
    const indexedCount = Math.min(format.count ?? length, length);
    const partFormat =
      element.kind === 'primitive' ? { ...formatOfPart(format), string: undefined } : formatOfPart(format);
    const rowAt = (index: number): Row => ({
      name: `[${index}]`,
      view: this.view(
        partAt(value, index * element.size, element, this.process),
        partFormat,
        expression && `${operand(expression)}[${index}]`,
      ),
    });
    if (indexedCount === 0) return undefined;
    return {
      named: () => [],
      indexedCount,
      indexed: (start, count) =>
        Array.from({ length: Math.min(count, indexedCount - start) }, (_, index) => rowAt(start + index)),
    };
  }

  private ofRecord(subject: Subject): Children | undefined {
    const { value, format, expression } = subject;
    const members = value.type.kind === 'record' ? value.type.members() : undefined;
    if (!members || value.type.kind !== 'record') return undefined;
    const { type } = value;
    const visualization = visualizationOf(value, format, this.process);
    const items = visualization?.items();
    if (!items) {
      const isEmpty =
        members.fields.length + members.bases.length + members.statics.length === 0 && !members.hasOwnVtable;
      return isEmpty ? undefined : rowsOnly(() => this.memberRows(subject, type, members));
    }
    const rawView = { name: RAW_VIEW, view: this.view(value, { radix: format.radix, raw: true }, expression) };
    const hidesRaw = visualization?.hidesRawView === true || format.noRawView === true;
    return joined([
      ...items.flatMap((item) => this.ofItem(item, format) ?? []),
      rowsOnly(() => (hidesRaw ? [] : [rawView])),
    ]);
  }

  private memberRows({ value, format, expression }: Subject, type: RecordType, members: RecordMembers): Row[] {
    const { process } = this;
    const inner = { radix: format.radix };
    const row = (name: string, part: Value, text: string | undefined, own: Format = inner): Row => ({
      name: printable(name),
      view: this.view(part, own, text),
    });
    const vtable = partAt(value, 0, pointerTo(PRIMITIVE.void, process.target.cpu.pointerSize), process);
    return [
      ...directBases(members).map((base) =>
        row(base.type.name, baseOf(value, base, process), expression && `(${base.type.name} &)${operand(expression)}`, {
          ...inner,
          raw: format.raw,
        }),
      ),
      ...(members.hasOwnVtable ? [row('__vfptr', vtable, undefined)] : []),
      ...members.fields.map((field) => ({
        offset: field.offset,
        ...row(
          field.name || '(anonymous)',
          fieldOf(value, field, process),
          field.name === '' ? undefined : memberOf(expression, field.name),
        ),
      })),
      ...(members.statics.length > 0
        ? [
            folder('[Static members]', '', () =>
              rowsOnly(() =>
                members.statics.map((member) => {
                  const name = `${type.name}::${member.name}`;
                  const { module } = value;
                  const symbol = module && process.debugInfoOf(module)?.global(name, undefined);
                  const found = symbol && globalValue(symbol, module, undefined, process);
                  return row(
                    member.name,
                    found ?? { type: member.type, located: { kind: 'unavailable', reason: 'optimized out' }, module },
                    name,
                  );
                }),
              ),
            ),
          ]
        : []),
    ];
  }

  private ofItem(item: VisualItem, outer: Format): Children | undefined {
    switch (item.kind) {
      case 'value':
        return rowsOnly(() => [this.itemRow(item.name, item.value, formatWithin(outer, item.format))]);
      case 'expanded': {
        const format = { ...formatWithin(outer, item.format), noRawView: true };
        return this.expanded({ value: item.value, format, expression: byAddress(item.value) });
      }
      case 'synthetic':
        return rowsOnly(() => {
          const parts = (): Children[] => item.items().flatMap((inner) => this.ofItem(inner, outer) ?? []);
          return [
            folder(item.name, phraseText(item.phrase(), outer, this.process), () =>
              parts().length > 0 ? joined(parts()) : undefined,
            ),
          ];
        });
      case 'sequence':
        return {
          named: () => [],
          indexedCount: item.count,
          indexed: (start, count) =>
            item.slice(start, count).map((element, index) => this.elementRow(element, start + index, outer)),
        };
    }
  }

  /** An object may expand to itself, through a pointer or by a rule. */
  private expanded(subject: Subject): Children | undefined {
    if (this.expansions >= DEEPEST_EXPANSION) return undefined;
    this.expansions++;
    try {
      return this.childrenOf(subject);
    } finally {
      this.expansions--;
    }
  }

  private elementRow(element: Element, index: number, outer: Format): Row {
    if ('note' in element) return folder('…', printable(element.note), () => undefined);
    const name = element.name ? phraseText(element.name, outer, this.process) : `[${index}]`;
    return this.itemRow(name, element.value, formatWithin(outer, element.format));
  }

  private itemRow(name: string, value: Value, format: Format): Row {
    return { name: printable(name), view: this.view(value, format, byAddress(value)) };
  }
}

function rowsOnly(rows: () => readonly Row[]): Children {
  return { named: lazy(rows), indexedCount: 0, indexed: () => [] };
}

function joined(parts: readonly Children[]): Children {
  return {
    named: () => parts.flatMap((part) => part.named()),
    indexedCount: parts.reduce((total, part) => total + part.indexedCount, 0),
    indexed(start, count) {
      let before = 0;
      return parts.flatMap((part) => {
        const [first, end] = [Math.max(0, start - before), Math.min(part.indexedCount, start + count - before)];
        before += part.indexedCount;
        return first < end ? part.indexed(first, end - first) : [];
      });
    },
  };
}

/** A row that is no object of the program. */
function folder(name: string, summary: string, findChildren: () => Children | undefined): Row {
  const children = lazy(findChildren);
  const view = {
    summary,
    typeName: '',
    memoryAddress: undefined,
    expression: undefined,
    get children() {
      return children();
    },
  };
  return { name: printable(name), view };
}

/** In parentheses, unless `.` and `[]` would apply to all of it anyway. */
function operand(expression: string): string {
  return /^[\w$]+(?:(?:\.|->|::)[\w$]+|\[\d+\])*$/.test(expression) ? expression : `(${expression})`;
}

function memberOf(expression: string | undefined, name: string): string | undefined {
  if (expression === undefined) return undefined;
  const pointer = expression.slice(1);
  return expression.startsWith('*') && operand(pointer) === pointer
    ? `${pointer}->${name}`
    : `${operand(expression)}.${name}`;
}

function byAddress(value: Value): string | undefined {
  const address = addressOf(value);
  return address === undefined ? undefined : `*(${typeName(pointerTo(value.type, 8))})${hex(address)}`;
}
