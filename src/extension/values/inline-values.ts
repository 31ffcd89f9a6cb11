import type { DebugProtocol } from '@vscode/debugprotocol';
import { type Adapter, request } from '../requests';
import { type Mention, mentionsIn } from './mentions';
import { tokenize } from './source-tokens';

export interface InlineValue {
  /** Both count from 0. */
  readonly line: number;
  readonly column: number;
  readonly text: string;
}

type Variables = readonly DebugProtocol.Variable[];

const LONGEST_VALUE = 48;
const HIDDEN = /^(\S+) \(hidden\b/;

/** A note at the end says how far the value can be trusted, so it is never cut. */
function shortened(value: string): string {
  const [, shown = value, note = ''] = /^(.*?)((?: \([^()]*\)| <[^<>]*>)+)$/s.exec(value) ?? [];
  const letters = Array.from(shown);
  return letters.length > LONGEST_VALUE ? `${letters.slice(0, LONGEST_VALUE).join('').trimEnd()}…${note}` : value;
}

async function childrenOf(adapter: Adapter, parent?: { variablesReference: number }): Promise<Variables> {
  if (!parent?.variablesReference) return [];
  return (await request(adapter, 'variables', { variablesReference: parent.variablesReference })).variables;
}

function variableMeant(
  { name, declarations }: Mention,
  locals: Variables,
  members: Variables,
): DebugProtocol.Variable | undefined {
  if (declarations === 0) return members.find((member) => name === member.name || name === `this->${member.name}`);
  // If the source and the symbols count differently, the name may mean another variable on that line.
  const hidden = locals.filter((local) => HIDDEN.exec(local.name)?.[1] === name);
  return declarations === hidden.length + 1 ? locals.find((local) => local.name === name) : undefined;
}

/** Each local and member of `this`, at its last mention. `lines` run from the file's start to the frame's line. */
export async function inlineValues(
  adapter: Adapter,
  frameId: number,
  lines: readonly string[],
): Promise<InlineValue[]> {
  const { scopes } = await request(adapter, 'scopes', { frameId });
  const scope = scopes.find(({ presentationHint }) => presentationHint === 'locals');
  if (scope?.line === undefined || scope.line > lines.length) return [];
  const locals = await childrenOf(adapter, scope);
  const self = locals.find(({ name }) => name === 'this');
  const members = self?.indexedVariables ? [] : await childrenOf(adapter, self);

  const source = lines.join('\n');
  const offsetOf = (line: number): number => lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  const last = new Map<DebugProtocol.Variable, Mention>();
  for (const mention of mentionsIn(tokenize(source), offsetOf(scope.line), offsetOf(lines.length))) {
    const variable = variableMeant(mention, locals, members);
    if (variable) last.set(variable, mention);
  }
  return [...last].map(([{ value }, { name, offset }]) => ({
    line: lines.length - source.slice(offset).split('\n').length,
    column: offset - source.lastIndexOf('\n', offset) - 1,
    text: `${name} = ${shortened(value)}`,
  }));
}
