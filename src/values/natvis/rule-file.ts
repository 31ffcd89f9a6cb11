import type { Warn } from '../../base/errors';
import { childNamed, childrenNamed, flagOf, parseXml, placeOf, type XmlNode } from '../../formats/xml';
import { parsePattern, type TypePattern } from './type-pattern';

/** One name under which a `Type` element applies. Its expressions are parsed when a type first matches. */
export interface Rule {
  readonly node: XmlNode;
  readonly pattern: TypePattern;
  readonly priority: number;
  readonly isInheritable: boolean;
  readonly version: XmlNode | undefined;
  /** The `Intrinsic` elements outside the file's types. */
  readonly fileIntrinsics: readonly XmlNode[];
}

const PRIORITIES = ['Low', 'MediumLow', 'Medium', 'MediumHigh', 'High'];
/** A `Type` with none of these only names an add-in, and must not hide a rule that shows something. */
const USEFUL_ELEMENTS = new Set(['DisplayString', 'Expand', 'SmartPointer', 'Intrinsic', 'MostDerivedType']);

export function parseRules(text: string, file: string, warn: Warn): Rule[] {
  const document = parseXml(text, file);
  if (document.fault !== undefined) {
    warn(`${file} is not well-formed XML, so its rules from there on are left out: ${document.fault}`);
  }
  if (!document.root) return [];
  if (document.root.name !== 'AutoVisualizer') {
    warn(`${file} is not a Natvis file: its root element is not AutoVisualizer.`);
    return [];
  }
  const root = localized(document.root);
  const fileIntrinsics = childrenNamed(root, 'Intrinsic');
  const fileVersion = childNamed(root, 'Version');
  return childrenNamed(root, 'Type')
    .filter((node) => node.children.some(({ name }) => USEFUL_ELEMENTS.has(name)))
    .flatMap((node) => {
      const version = childNamed(node, 'Version') ?? fileVersion;
      return [node, ...childrenNamed(node, 'AlternativeType')].flatMap((named) => {
        const { Name: name, Priority: priority = node.attributes.Priority ?? 'Medium' } = named.attributes;
        if (!name || !PRIORITIES.includes(priority)) {
          warn(`${placeOf(named)}: the rule is left out: it needs a Name, and a Priority of ${PRIORITIES.join(', ')}.`);
          return [];
        }
        const isInheritable = flagOf(named, 'Inheritable') ?? flagOf(node, 'Inheritable') ?? true;
        const pattern = parsePattern(name);
        return { node, pattern, priority: PRIORITIES.indexOf(priority), isInheritable, version, fileIntrinsics };
      });
    });
}

/** Puts the file's own `LocalizedString` elements in the place of each `@1001;`. */
function localized(root: XmlNode): XmlNode {
  const strings = new Map(childNamed(root, 'LocalizedStrings')?.children.map((one) => [one.attributes.Id, one.text]));
  const translate = (text: string): string => text.replace(/@(\d+);/, (all, id: string) => strings.get(id) ?? all);
  const visit = (node: XmlNode): XmlNode => ({
    ...node,
    text: translate(node.text),
    attributes: { ...node.attributes, Name: node.attributes.Name && translate(node.attributes.Name) },
    children: node.children.map(visit),
  });
  return strings.size === 0 ? root : visit(root);
}
