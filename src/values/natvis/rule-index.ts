import type { XmlNode } from '../../formats/xml';
import type { Module } from '../../target/target';
import type { Rule } from './rule-file';
import { matchPattern, specificityOf, type TypePattern } from './type-pattern';

export interface Match {
  readonly rule: Rule;
  readonly templateArguments: readonly string[];
}

/** Rules of equal precedence, by the shape of their names. */
export class RuleIndex {
  private readonly byShape = new Map<string, Rule[]>();

  constructor(rules: readonly Rule[]) {
    for (const rule of rules) {
      const group = this.byShape.get(rule.pattern.shape);
      if (group) group.push(rule);
      else this.byShape.set(rule.pattern.shape, [rule]);
    }
  }

  /** The best first. As the schema has it, `Priority` decides only between rules that are equally specific. */
  matching(name: TypePattern, module: Module | undefined): Match[] {
    return (this.byShape.get(name.shape) ?? [])
      .flatMap((rule) => {
        const templateArguments = matchPattern(rule.pattern, name);
        return templateArguments && (!rule.version || isVersionOf(rule.version, module))
          ? { rule, templateArguments }
          : [];
      })
      .sort((a, b) => compareNumbers(rankOf(b.rule), rankOf(a.rule)));
  }
}

function rankOf({ pattern, version, node, priority }: Rule): number[] {
  return [specificityOf(pattern), version ? 1 : 0, node.attributes.IncludeView === undefined ? 0 : 1, priority];
}

function isVersionOf({ attributes }: XmlNode, module: Module | undefined): boolean {
  if (!module || module.fileName.toLowerCase() !== attributes.Name?.toLowerCase()) return false;
  const actual = module.version?.split('.').map(Number);
  const isWithin = (bound: string | undefined, sign: number): boolean =>
    bound === undefined || (actual !== undefined && sign * compareNumbers(bound.split('.').map(Number), actual) >= 0);
  return isWithin(attributes.Min, -1) && isWithin(attributes.Max, 1);
}

/** As far as `a` goes, so that a `Max` of 1.5 takes in 1.5.2. */
function compareNumbers(a: readonly number[], b: readonly number[]): number {
  return a.map((number, index) => number - (b[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
}
