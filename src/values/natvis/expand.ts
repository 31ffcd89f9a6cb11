import { lazy } from '../../base/memo';
import { childNamed, type XmlNode } from '../../formats/xml';
import { orUnavailable, UnavailableError } from '../value';
import type { VisualItem } from '../visualizers';
import { bindArrayItems, bindIndexListItems } from './array-items';
import { bindEach, bindValue, orReport, requiredAttribute, RuleError, type Bound } from './binding';
import type { Context } from './context';
import { bindCustomListItems } from './custom-list-items';
import { bindLinkedListItems, bindTreeItems } from './linked-items';
import { bindDisplayStrings } from './phrase';
import { textItem } from './sequence';

const ITEM_KINDS = new Map<string, (node: XmlNode, probe: Context) => Bound<VisualItem[]>>([
  ['Item', bindItem],
  ['ExpandedItem', bindExpandedItem],
  ['Synthetic', bindSynthetic],
  ['ArrayItems', bindArrayItems],
  ['IndexListItems', bindIndexListItems],
  ['LinkedListItems', bindLinkedListItems],
  ['TreeItems', bindTreeItems],
  ['CustomListItems', bindCustomListItems],
]);

/** The `Expand` element of `parent`, if it has one. */
export function bindExpand(parent: XmlNode, probe: Context): Bound<VisualItem[]> | undefined {
  const expand = childNamed(parent, 'Expand');
  if (!expand) return undefined;
  const entries = bindEach(expand.children, probe, (node) => {
    const bind = ITEM_KINDS.get(node.name);
    if (!bind) throw new RuleError(node, `${node.name} is not an element of Expand.`);
    return bind(node, probe);
  });
  return (context) => {
    const unreadable = new Set<string>();
    return entries.flatMap(({ node, applies, body }) => {
      const items = orUnavailable(() => (applies(context) ? body(context) : []));
      if (!(items instanceof UnavailableError)) return items;
      // Alternatives under one name, such as a variant's, need only one row to say that none can be chosen.
      const name = node.attributes.Name ?? '[contents]';
      if (unreadable.has(name)) return [];
      unreadable.add(name);
      return textItem(name, items.reason);
    });
  };
}

function bindItem(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  const name = requiredAttribute(node, 'Name');
  const evaluate = bindValue(node, probe);
  return (context) => [{ kind: 'value', name, ...evaluate(context) }];
}

function bindExpandedItem(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  const evaluate = bindValue(node, probe);
  return (context) => [{ kind: 'expanded', ...evaluate(context) }];
}

function bindSynthetic(node: XmlNode, probe: Context): Bound<VisualItem[]> {
  const name = requiredAttribute(node, 'Name');
  const display = bindDisplayStrings(node, probe);
  const expand = bindExpand(node, probe) ?? (() => []);
  const failure = 'The rule failed; the log says why.';
  return (context) => [
    {
      kind: 'synthetic',
      name,
      phrase: () => orReport(context, () => display(context) ?? []) ?? [failure],
      items: lazy(() => orReport(context, expand) ?? [textItem('[note]', failure)]),
    },
  ];
}
