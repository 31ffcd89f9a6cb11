import { childrenNamed, type XmlNode } from '../../formats/xml';
import { orUnavailable, UnavailableError } from '../value';
import type { Phrase } from '../visualizers';
import { bindExpression, bindFirst, RuleError, type Bound } from './binding';
import type { Context } from './context';

const PIECE = /\{\{|\}\}|\{(?:"[^"]*"|'[^']{1,4}'|[^}])?[^}]*\}?|\}|[^{}]+/g;

/** Text with `{expression,format}` in it, and `{{` and `}}` for the braces themselves. */
export function bindPhrase(node: XmlNode, text: string, probe: Context): Bound<Phrase> {
  const oneLine = text.includes('\n')
    ? text
        .trim()
        .split('\n')
        .map((line) => line.trim())
        .join(' ')
    : text;
  const pieces = (oneLine.match(PIECE) ?? []).map((piece) => {
    if (piece === '{{' || piece === '}}') return piece.charAt(0);
    if (!piece.startsWith('{')) return piece;
    if (!piece.endsWith('}')) throw new RuleError(node, `\`${piece}\` has no closing brace.`);
    return bindExpression(node, piece.slice(1, -1), probe).evaluate;
  });
  return (context) => pieces.map((piece) => (typeof piece === 'string' ? piece : piece(context)));
}

/** The `DisplayString` elements of `parent`. If a condition cannot be read, so cannot the choice between them. */
export function bindDisplayStrings(parent: XmlNode, probe: Context): Bound<Phrase | undefined> {
  const nodes = childrenNamed(parent, 'DisplayString').filter(
    ({ attributes, text }) => attributes.LegacyAddin === undefined || text.trim() !== '',
  );
  const first = bindFirst(nodes, probe, (node) => bindPhrase(node, node.text, probe));
  return (context) => {
    const phrase = orUnavailable(() => first(context));
    return phrase instanceof UnavailableError ? [phrase.reason] : phrase;
  };
}
