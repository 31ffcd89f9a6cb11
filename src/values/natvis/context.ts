import { InputError } from '../../base/errors';
import { pointerTo } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import type { Module } from '../../target/target';
import { compileExpression } from '../expression/evaluate';
import type { Process } from '../process';
import type { Scope } from '../scope';
import { typeName } from '../type-name';
import { integerValue, type Value } from '../value';
import { enclosingNames } from './type-pattern';

/** What is the same for every object of one type under one rule. */
export interface Setting {
  readonly process: Process;
  readonly templateArguments: readonly string[];
  alias(name: string): Type | Value | undefined;
  call(name: string, args: readonly Value[], context: Context): Value | undefined;
  report(error: InputError): void;
}

/** Where a rule's expressions are evaluated: in the visualized object, or in one of its nodes. */
export class Context implements Scope {
  readonly thread = undefined;
  readonly pc = undefined;

  constructor(
    readonly setting: Setting,
    readonly object: Value,
    readonly view: string | undefined,
    private readonly focus: Value | undefined,
    private readonly variables: Map<string, Value>,
  ) {}

  static of(setting: Setting, object: Value, view?: string): Context {
    return new Context(setting, object, view, object, new Map());
  }

  get process(): Process {
    return this.setting.process;
  }

  get module(): Module | undefined {
    return this.focus?.module ?? this.object.module;
  }

  get enclosing(): readonly string[] {
    const type = this.focus?.type;
    return type && 'name' in type ? enclosingNames(type.name) : [];
  }

  /** With another object's members in scope, or with none. */
  within(focus: Value | undefined): Context {
    return new Context(this.setting, this.object, this.view, focus, new Map());
  }

  /** With variables of its own. */
  copy(): Context {
    return new Context(this.setting, this.object, this.view, this.focus, new Map(this.variables));
  }

  with(name: string, value: Value): Context {
    const copy = this.copy();
    copy.variables.set(name, value);
    return copy;
  }

  self(): Value | undefined {
    return this.focus;
  }

  variable(name: string): Value | undefined {
    return name === 'this' && this.focus ? pointerAt(this.focus, this.process) : this.variables.get(name);
  }

  variableNames(): readonly string[] {
    return [...this.variables.keys()];
  }

  register(): undefined {
    return undefined;
  }

  alias(name: string): Type | Value | undefined {
    return this.setting.alias(name);
  }

  call(name: string, args: readonly Value[]): Value | undefined {
    return this.setting.call(name, args, this);
  }

  assign(name: string, value: Value): void {
    const old = this.variables.get(name);
    if (!old) throw new InputError(`"${name}" is no Variable of this rule, and a dump cannot be changed.`);
    this.variables.set(name, this.convert(value, old.type));
  }

  convert(value: Value, type: Type): Value {
    if (value.type === type || type.kind === 'array' || typeName(value.type) === typeName(type)) return value;
    const setting = { ...this.setting, alias: (name: string) => (name === '$T1' ? type : undefined) };
    const cast = compileExpression('($T1)operand');
    return cast(Context.of(setting, this.object).with('operand', value)).value;
  }
}

/** A value with a type and no content: an expression that resolves for it resolves for every object of the type. */
export function probeOf({ type, module }: Pick<Value, 'type' | 'module'>): Value {
  return { type, module, located: { kind: 'unavailable', reason: 'not in the dump' } };
}

function pointerAt({ type, located, module, doubt }: Value, process: Process): Value {
  const pointer = pointerTo(type, process.target.cpu.pointerSize);
  if (located.kind === 'memory') return { ...integerValue(pointer, located.address, module), doubt };
  const reason = located.kind === 'unavailable' ? located.reason : 'optimized out';
  return { type: pointer, located: { kind: 'unavailable', reason }, module };
}
