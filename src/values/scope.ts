import type { Type } from '../symbols/types';
import type { Module, Thread } from '../target/target';
import type { Process } from './process';
import type { Value } from './value';

/** Where an expression is evaluated: a frame, or a visualized object. The evaluator itself looks for globals and types. */
export interface Scope {
  readonly process: Process;
  /** Searched first for globals and types. */
  readonly module: Module | undefined;
  /** As in Visual Studio, a visualizer has to name any other module: its optional names must fail quickly. */
  readonly isVisualizer?: true;
  /** For thread-local variables and `$err`. */
  readonly thread: Thread | undefined;
  /** The code address whose compiland's statics are preferred. */
  readonly pc: bigint | undefined;
  /** The classes and namespaces around, qualified and innermost first: `a::B`, `a`. */
  readonly enclosing: readonly string[];
  /** The object whose members are in scope without `this->`. */
  self(): Value | undefined;
  /** A parameter or local (`this` among them), or a visualizer's variable such as `$i`. These hide members. */
  variable(name: string): Value | undefined;
  variableNames(): readonly string[];
  /** `undefined` if the CPU has none of that name; an unavailable value if it was not recovered. */
  register(name: string): Value | undefined;
  /** A name that stands for a type or a constant here only, such as a visualizer's `$T1`. */
  alias(name: string): Type | Value | undefined;
  /** The result of a visualizer's intrinsic function, or `undefined` if there is none of that name. */
  call(name: string, args: readonly Value[]): Value | undefined;
  /** Sets a visualizer's own variable. For anything else it throws an `InputError`: a dump cannot be changed. */
  assign(name: string, value: Value): void;
}
