import { InputError } from '../../base/errors';
import { LruCache } from '../../base/lru-cache';
import { pointerTo } from '../../symbols/primitive-types';
import type { Type } from '../../symbols/types';
import type { Module } from '../../target/target';
import { cast } from '../expression/casts';
import type { Process } from '../process';
import type { Scope } from '../scope';
import { typeName } from '../type-name';
import { integerValue, type Value } from '../value';
import { enclosingNames } from './type-pattern';

const enclosingByName = new LruCache<string, readonly string[]>(256);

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
  readonly isVisualizer = true;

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
    return type && 'name' in type ? enclosingByName.get(type.name, () => enclosingNames(type.name)) : [];
  }

  /** With another object's members in scope, or with none. */
  within(focus: Value | undefined): Context {
    return new Context(this.setting, this.object, this.view, focus, new Map());
  }

  with(name: string, value: Value): Context {
    return new Context(this.setting, this.object, this.view, this.focus, new Map(this.variables).set(name, value));
  }

  /** For a probe, after an assignment: the variable may have a new type, but must not have a value. */
  forgetContents(): void {
    for (const [name, value] of this.variables) this.variables.set(name, probeOf(value));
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
    if (!this.variables.has(name))
      throw new InputError(`"${name}" is no Variable of this rule, and a dump cannot be changed.`);
    this.variables.set(name, value);
  }

  convert(value: Value, type: Type): Value {
    if (value.type === type || type.kind === 'array' || typeName(value.type) === typeName(type)) return value;
    return cast(value, { type, module: value.module ?? this.module }, 'static', this.process);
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
