import { InputError } from '../../base/errors';
import { lazy } from '../../base/memo';
import type { VariableRecord } from '../../symbols/debug-info';
import { codeAddressOf } from '../../unwind/frame';
import { fieldOf, follow, membersOf } from '../parts';
import type { Process } from '../process';
import type { Scope } from '../scope';
import type { Value } from '../value';
import { enclosingScopes } from './enclosing';
import type { FrameSite } from './frame-site';
import { MISMATCHED, globalValue } from './globals';
import { registerValue } from './registers';
import { variableValue } from './variable-value';

export type { FrameSite } from './frame-site';

export interface NamedValue {
  readonly name: string;
  readonly value: Value;
}

export interface FrameScope extends Scope {
  /** `this` first. In a lambda, that is the one which it captured. */
  parameters(): readonly NamedValue[];
  /** The locals: the function's own, with a lambda's captures, then those of each nested block. */
  blocks(): readonly (readonly NamedValue[])[];
  statics(): readonly NamedValue[];
  /** Those that the function's source file defines. The first call for a module reads all its globals. */
  globals(): readonly NamedValue[];
}

interface Variable extends NamedValue {
  readonly role: VariableRecord['role'];
}

const CLOSURE = /<lambda_\w+>$/;
const CAPTURED_THIS = '__this';
const GUESSED = 'the frame is guessed';

export function frameScope(process: Process, site: FrameSite): FrameScope {
  const { thread, physical, place, inlineDepth } = site;
  const info = place && process.debugInfoOf(place.module);
  const scope = place && info?.scopeAt(place.rva, inlineDepth);
  const blocks = lazy((): Variable[][] => {
    if (!place || !scope) return [];
    const here = { ...site, process, module: place.module, stage: scope.stage };
    const doubt = doubtOf(site);
    return scope.blocks.map((block) =>
      withoutDeadTwins(
        block.flatMap((record) =>
          withCaptures({ ...record, value: doubted(variableValue(record, here), doubt) }, process),
        ),
      ),
    );
  });
  const withRole = (role: Variable['role']): Variable[][] =>
    blocks().map((block) => block.filter((one) => one.role === role));
  const variable = (name: string): Value | undefined =>
    blocks()
      .flat()
      .findLast((one) => one.name === name)?.value;

  return {
    process,
    thread,
    module: place?.module,
    pc: codeAddressOf(physical),
    enclosing: enclosingScopes(scope?.name ?? ''),
    parameters: () => withRole('parameter').flat(),
    blocks: () => withRole('local'),
    statics: () => withRole('static').flat(),
    globals() {
      if (!place || !info) return [];
      return info.globalsNear(place.rva).flatMap((symbol) => {
        const value = globalValue(symbol, place.module, thread, process);
        return value ? [{ name: symbol.name, value }] : [];
      });
    },
    self() {
      const pointer = variable('this');
      return pointer?.type.kind === 'pointer' ? follow(pointer, process) : pointer;
    },
    variable,
    variableNames: () => [...new Set(blocks().flatMap((block) => block.map(({ name }) => name)))],
    register(name) {
      const value = registerValue(name.toLowerCase(), physical.registers, process.target.cpu);
      return value && doubted(value, physical.guessed ? GUESSED : undefined);
    },
    alias: () => undefined,
    call: () => undefined,
    assign() {
      throw new InputError('A dump cannot be changed.');
    },
  };
}

function doubtOf({ physical, place }: FrameSite): string | undefined {
  if (place?.files.state === 'forced') return MISMATCHED;
  if (physical.guessed) return GUESSED;
  return place?.isFolded() ? 'other functions share this code, and it may be one of theirs' : undefined;
}

function doubted(value: Value, doubt: string | undefined): Value {
  return doubt === undefined || value.located.kind === 'unavailable' ? value : { ...value, doubt };
}

/** A lambda's own `this` is the closure, which its source cannot name. What the source can name are its members. */
function withCaptures({ name, role, value }: Variable, process: Process): Variable[] {
  const { type } = value;
  const isClosure =
    name === 'this' && type.kind === 'pointer' && type.target.kind === 'record' && CLOSURE.test(type.target.name);
  const closure = isClosure ? follow(value, process) : undefined;
  const captures = closure && membersOf(closure)?.fields;
  if (!captures) return [{ name, role, value }];
  return captures.map((field) => ({
    ...(field.name === CAPTURED_THIS ? { name, role } : { name: field.name, role: 'local' }),
    value: fieldOf(closure, field, process),
  }));
}

/** Optimized code lists the locals of all its blocks as one, so a name may come again for a block that is not running. */
function withoutDeadTwins(variables: readonly Variable[]): Variable[] {
  const isLive = ({ value }: Variable): boolean => value.located.kind !== 'unavailable';
  const shown = new Set(variables.filter(isLive).map(({ name }) => name));
  return variables.filter((one) => {
    const isKept = one.role !== 'local' || isLive(one) || !shown.has(one.name);
    shown.add(one.name);
    return isKept;
  });
}
