import { InputError } from '../../base/errors';
import { lazy } from '../../base/memo';
import { plural } from '../../base/text';
import { childrenNamed, type XmlNode } from '../../formats/xml';
import { UnavailableError } from '../value';
import type { Element, VisualItem } from '../visualizers';
import { bindExpression, bindFirst, bindInteger, type Bound } from './binding';
import type { Context } from './context';
import { bindPhrase } from './phrase';

/** The protocol counts elements in 32 bits. */
const LARGEST_SIZE = 2n ** 31n - 1n;
/** Enough to recognise what a container with a corrupt size held. */
const SHOWN_OF_CORRUPT = 100;
/** To reach an element of a list or a tree is to visit all before it. */
const MOST_WALKED = 100_000;
export const DEFAULT_ITEMS_PER_VIEW = 5000;

export interface Extent {
  readonly count: number;
  /** Why the size cannot be right. */
  readonly fault?: string;
}

export function bindSize(parent: XmlNode, probe: Context): Bound<bigint | undefined> {
  return bindFirst(childrenNamed(parent, 'Size'), probe, bindInteger);
}

/** An element's value, which is the node itself if the text is empty, with its `Name`. */
export function bindElement(node: XmlNode, probe: Context): Bound<Element> {
  const { evaluate } = bindExpression(node, node.text.trim() || '*this', probe);
  if (node.attributes.Name === undefined) return evaluate;
  const name = bindPhrase(node, node.attributes.Name, probe);
  return (context) => ({ ...evaluate(context), name: name(context) });
}

export function textItem(name: string, text: string): VisualItem {
  return { kind: 'synthetic', name, phrase: () => [text], items: () => [] };
}

export function extentOf(size: bigint): Extent {
  if (size < 0n) return { count: 0, fault: `The size is ${size}, so the container is corrupt or not yet constructed.` };
  if (size <= LARGEST_SIZE) return { count: Number(size) };
  const fault = `The size is ${size}, so the container is probably corrupt. At most ${SHOWN_OF_CORRUPT} elements are shown.`;
  return { count: SHOWN_OF_CORRUPT, fault };
}

export function doubted(element: Element, doubt: string): Element {
  return 'note' in element ? element : { ...element, value: { ...element.value, doubt: element.value.doubt ?? doubt } };
}

function sequenceOf({ count, fault }: Extent, at: (index: number) => Element | undefined): VisualItem[] {
  const slice = (start: number, wanted: number): Element[] => {
    const elements: Element[] = [];
    for (let index = start; index < Math.min(start + wanted, count); index++) {
      const element = at(index);
      if (!element) break;
      elements.push(fault === undefined ? element : doubted(element, "the container's size is corrupt"));
    }
    return elements;
  };
  return [...(fault === undefined ? [] : [textItem('[note]', fault)]), { kind: 'sequence', count, slice }];
}

/** Elements that are each found by their index alone. */
export function indexedItems(extent: Extent, context: Context, at: (index: number) => Element): VisualItem[] {
  return sequenceOf(extent, (index) => orNote(context, () => at(index)));
}

/** Elements that are found one after another. A walk that has to end early gives a note as its last element. */
export function walkedItems(
  walk: Iterator<Element, void>,
  size: bigint | undefined,
  context: Context,
  itemsPerView = DEFAULT_ITEMS_PER_VIEW,
): VisualItem[] {
  const at = remembered(walk, size, context);
  if (size === undefined) return viewFrom(0, itemsPerView, at);
  const extent = extentOf(size);
  if (extent.count <= MOST_WALKED) return sequenceOf(extent, at);
  const note = textItem('[note]', `Only the first ${MOST_WALKED} of ${size} elements are shown.`);
  return [note, ...sequenceOf({ count: MOST_WALKED }, at)];
}

/** Without a size, the elements have to be counted, so only one view's worth is, and a row leads to the rest. */
function viewFrom(start: number, itemsPerView: number, at: (index: number) => Element | undefined): VisualItem[] {
  let count = 0;
  while (count < itemsPerView && at(start + count)) count++;
  const items = sequenceOf({ count }, (index) => {
    const element = at(start + index);
    return element && start > 0 ? { name: [`[${start + index}]`], ...element } : element;
  });
  const end = start + count;
  if (!at(end)) return items;
  if (end >= MOST_WALKED) return [...items, textItem('[note]', `Only the first ${end} elements are shown.`)];
  const rest = lazy(() => viewFrom(end, itemsPerView, at));
  return [...items, { kind: 'synthetic', name: '[more]', phrase: () => [`from element ${end} on`], items: rest }];
}

function remembered(
  walk: Iterator<Element, void>,
  size: bigint | undefined,
  context: Context,
): (index: number) => Element | undefined {
  const elements: Element[] = [];
  let isOver = false;
  const next = (): Element | undefined => {
    const step = walk.next();
    if (!step.done) return step.value;
    if (size === undefined) return undefined;
    return { note: `The container ends after ${plural(elements.length, 'element')}, though its size is ${size}.` };
  };
  return (index) => {
    while (index >= elements.length && !isOver) {
      const element = orNote(context, next);
      if (element) elements.push(element);
      isOver = !element || 'note' in element;
    }
    return elements[index];
  };
}

function orNote<Result>(context: Context, find: () => Result): Result | { note: string } {
  try {
    return find();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    if (!(error instanceof UnavailableError)) context.setting.report(error);
    return { note: error.message };
  }
}
