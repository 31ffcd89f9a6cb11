import { InputError } from '../../base/errors';
import { lazy, memoize } from '../../base/memo';
import { childNamed, childrenNamed, flagOf } from '../../formats/xml';
import type { Type } from '../../symbols/types';
import { tolerating } from '../expression/errors';
import { evaluateText } from '../expression/evaluate';
import { findType } from '../expression/names';
import type { Format } from '../format';
import { follow, isSameRecord, selfAndBases, withoutReference } from '../parts';
import type { Process } from '../process';
import type { Value } from '../value';
import type { Formatted, Phrase, VisualItem, Visualization } from '../visualizers';
import { bindFirst, bindValue, orReport, type Bound } from './binding';
import { Context, probeOf, type Setting } from './context';
import { bindExpand } from './expand';
import { Intrinsics, type CallBudget } from './intrinsics';
import { bindDisplayStrings } from './phrase';
import type { Rule } from './rule-file';
import type { Match } from './rule-index';

export interface Surroundings {
  readonly process: Process;
  readonly budget: CallBudget;
  readonly report: (error: InputError) => void;
}

interface Body {
  readonly display: Bound<Phrase | undefined>;
  readonly expand: Bound<VisualItem[]> | undefined;
  readonly pointer: Bound<Formatted | undefined>;
  readonly derived: Bound<Formatted | undefined>;
}

/** One rule, applied to one type. */
export class TypedRule {
  readonly rule: Rule;
  private readonly probe: Context;
  private readonly ownIntrinsics: Intrinsics;
  private readonly fileIntrinsics: Intrinsics;
  /** While it is being bound, the rule's expressions may come back to this type for its intrinsics. */
  private state: Body | InputError | 'unbound' | 'binding' = 'unbound';

  constructor({ rule, templateArguments }: Match, object: Value, { process, budget, report }: Surroundings) {
    const setting: Setting = {
      process,
      templateArguments,
      report,
      alias: memoize((name: string) => this.templateArgument(name)),
      call: (name, args, context) => this.callFrom(context, name, args),
    };
    this.rule = rule;
    this.probe = Context.of(setting, probeOf(object));
    this.ownIntrinsics = new Intrinsics(childrenNamed(rule.node, 'Intrinsic'), this.probe, budget);
    this.fileIntrinsics = new Intrinsics(rule.fileIntrinsics, this.probe.within(undefined), budget);
  }

  /** Why the rule does not fit the type, if it does not. */
  misfit(): InputError | undefined {
    if (this.state === 'unbound') {
      this.state = 'binding';
      try {
        this.state = this.bind();
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.state = error;
      }
    }
    return this.state instanceof InputError ? this.state : undefined;
  }

  /** `object` is `whole`, or the part of it that has this rule's type. */
  visualize(object: Value, whole: Value, format: Format): Visualization {
    const context = Context.of(this.probe.setting, object, format.view);
    const body = typeof this.state === 'string' || this.state instanceof InputError ? undefined : this.state;
    const pointer = lazy(() => body && orReport(context, body.pointer));
    const derived = lazy(() => (body && !format.noDerived ? derivedOf(whole, body, context) : undefined));
    const expansion = lazy(() => {
      const [target, smartPointer] = [derived(), childNamed(this.rule.node, 'SmartPointer')];
      if (!target && body?.expand) return orReport(context, body.expand);
      const shown = target ?? (smartPointer && flagOf(smartPointer, 'DefaultExpansion') !== false && pointer());
      return shown ? [{ kind: 'expanded', ...shown } as const] : undefined;
    });
    const alone = (part: Formatted | undefined): Phrase | undefined => part && [part];
    const expand = childNamed(this.rule.node, 'Expand');
    return {
      phrase: () => body && (alone(derived()) ?? orReport(context, () => body.display(context) ?? alone(pointer()))),
      items: expansion,
      hidesRawView: expand !== undefined && flagOf(expand, 'HideRawView') === true,
      pointer: () => pointer()?.value,
      call: (name, args) => orReport(context, () => this.ownIntrinsics.call(name, args, context)),
    };
  }

  private bind(): Body {
    const { node } = this.rule;
    this.ownIntrinsics.check();
    return {
      display: bindDisplayStrings(node, this.probe),
      expand: bindExpand(node, this.probe),
      pointer: bindFirst(childrenNamed(node, 'SmartPointer'), this.probe, bindValue),
      derived: bindFirst(childrenNamed(node, 'MostDerivedType'), this.probe, bindValue),
    };
  }

  /** Like methods, the intrinsics of a node's type and of base classes are in scope too. */
  private callFrom(context: Context, name: string, args: readonly Value[]): Value | undefined {
    const self = context.self();
    const own = (): Value | undefined => this.ownIntrinsics.call(name, args, context.within(context.object));
    const ofParts = (): Value | undefined => {
      for (const { part } of self ? selfAndBases(self, context.process) : []) {
        const rule = part === context.object ? undefined : context.process.visualizers.find(part, {});
        const result = rule?.call(name, args);
        if (result) return result;
      }
      return undefined;
    };
    const member = self === context.object ? (own() ?? ofParts()) : self && (ofParts() ?? own());
    const result = member ?? this.fileIntrinsics.call(name, args, context.within(undefined));
    const failure = result ? undefined : (this.ownIntrinsics.failureOf(name) ?? this.fileIntrinsics.failureOf(name));
    if (failure) throw failure;
    return result;
  }

  private templateArgument(name: string): Type | Value | undefined {
    const text = this.probe.setting.templateArguments[Number(/^\$T(\d+)$/.exec(name)?.[1]) - 1];
    if (text === undefined) return undefined;
    const scope = Context.of({ ...this.probe.setting, alias: () => undefined }, this.probe.object).within(undefined);
    const type = /^-?\d/.test(text) ? undefined : findType(text, scope);
    // A class that the symbols leave out can still be pointed to, and be the argument of another template.
    const undescribed: Type = { kind: 'record', form: 'class', name: text, size: 0, members: () => undefined };
    return type ?? tolerating(() => evaluateText(text, scope).value) ?? undescribed;
  }
}

/** The object as its `MostDerivedType`, if that is another type than the one it is shown as. */
function derivedOf(whole: Value, body: Body, context: Context): Formatted | undefined {
  const result = orReport(context, body.derived);
  if (!result) return undefined;
  const plain = withoutReference(result.value, context.process);
  const value = plain.type.kind === 'pointer' ? follow(plain, context.process) : plain;
  const isKnown = [...selfAndBases(whole, context.process)].some(
    ({ part }) => value.type.kind === 'record' && isSameRecord(value.type, part.type),
  );
  return isKnown ? undefined : { value, format: { ...result.format, noDerived: true } };
}
