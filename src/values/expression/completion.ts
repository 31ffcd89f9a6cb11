import type { Module } from '../../target/target';
import { mostDerived } from '../dynamic-type';
import type { Scope } from '../scope';
import { tolerating } from './errors';
import { evaluateText } from './evaluate';
import { operandOf } from './operands';
import { dereferenced } from './operators';
import { KEYWORDS } from './parser';
import { modulesNamed } from './symbols';
import { tokenize, type Token } from './tokens';
import { moduleOf } from './type-parser';
import { memberNames } from './value-lookup';

export interface Completion {
  readonly label: string;
  readonly kind: 'variable' | 'field' | 'module' | 'keyword';
  /** The offset from which the label replaces the text, up to the cursor. */
  readonly start: number;
}

const MOST_COMPLETIONS = 500;
const MOST_GLOBALS = 100;
const GLOBALS_MILLISECONDS = 150;
const JOINERS = new Set(['.', '->', '::']);

type Group = readonly [Completion['kind'], Iterable<string>];

/** What may be typed at the offset `cursor`. Nothing throws for text that makes no sense. */
export function complete(text: string, cursor: number, scope: Scope): Completion[] {
  const typed = text.slice(0, Math.max(cursor, 0));
  // A letter stands for the rest of the word, so that the last token is a word even if none of it is typed yet.
  const tokens = tolerating(() => tokenize(`${typed}x`)) ?? [];
  const word = tokens.pop();
  if (word?.kind !== 'word') return [];
  const prefix = word.text.slice(0, -1);
  const found = new Map<string, Completion>();
  for (const [kind, labels] of tolerating(() => groupsFor(prefix, tokens, typed, scope)) ?? []) {
    for (const label of labels) {
      if (found.size < MOST_COMPLETIONS && !found.has(label) && begins(label, prefix))
        found.set(label, { label, kind, start: word.offset });
    }
  }
  return [...found.values()];
}

function begins(label: string, prefix: string): boolean {
  return label.slice(0, prefix.length).toLowerCase() === prefix.toLowerCase();
}

function groupsFor(prefix: string, before: readonly Token[], text: string, scope: Scope): Group[] {
  const { process } = scope;
  const last = before.at(-1);
  const own = scope.module ? [scope.module] : process.target.modules.slice(0, 1);
  if (last && (JOINERS.has(last.text) || last.kind === 'module')) {
    const operand = operandBefore(before);
    const [first = last] = operand;
    if (last.text === '.' || last.text === '->')
      return [['field', membersAfter(text.slice(first.offset, last.offset), last.text, scope)]];
    const modules = first.kind === 'module' ? modulesNamed(moduleOf(first.text), process) : own;
    const qualifier = operand.flatMap((token) => (token.kind === 'module' ? [] : token.text)).join('');
    return [['variable', globalsAfter(qualifier.replace(/^::/, ''), prefix, modules, scope)]];
  }
  if (/^[@$]/.test(prefix)) {
    const names = [...process.target.cpu.registers.map(({ name }) => name), 'err'];
    return [['variable', names.map((name) => prefix.charAt(0) + name)]];
  }
  const self = scope.self();
  return [
    ['variable', scope.variableNames()],
    ['field', self ? memberNames(self, process) : []],
    ['variable', prefix === '' ? [] : globalsAfter('', prefix, own, scope)],
    ['module', process.target.modules.map(({ name }) => name)],
    ['keyword', KEYWORDS],
  ];
}

/** The tokens at the end that make up one postfix expression, with the sign that follows it. */
function operandBefore(tokens: readonly Token[]): readonly Token[] {
  const closers: string[] = [];
  const stop = tokens.findLastIndex(({ kind, text }, index) => {
    const next = tokens[index + 1]?.text ?? '';
    const closesTemplate =
      text === '>' && (closers.at(-1) === '>' || (closers.length === 0 && /^(?:\(|::)$/.test(next)));
    if (text === ')' && closers.length === 0 && !JOINERS.has(next) && next !== '[') return true;
    if (text === ')' || text === ']' || closesTemplate) closers.push(text);
    else if (text === '(' || text === '[' || (text === '<' && closers.at(-1) === '>')) return !closers.pop();
    else return closers.length === 0 && kind === 'sign' && !JOINERS.has(text);
    return false;
  });
  return tokens.slice(stop + 1);
}

function membersAfter(text: string, sign: string, scope: Scope): string[] {
  const { process } = scope;
  const operand = operandOf(evaluateText(text, scope).value, process);
  const object = sign === '->' || operand.type.kind === 'pointer' ? dereferenced(operand, process) : operand;
  return object.type.kind === 'record' ? memberNames(mostDerived(object, process) ?? object, process) : [];
}

/** The next word of each global that begins with `qualifier` and `prefix`, as far as time allows. */
function globalsAfter(qualifier: string, prefix: string, modules: readonly Module[], scope: Scope): Set<string> {
  const deadline = performance.now() + GLOBALS_MILLISECONDS;
  const words = new Set<string>();
  for (const module of modules) {
    for (const { name } of scope.process.debugInfoOf(module)?.globals() ?? []) {
      if (words.size >= MOST_GLOBALS || performance.now() > deadline) return words;
      const word = name.startsWith(qualifier) ? /^[\p{L}_][\p{L}\d_$]*/u.exec(name.slice(qualifier.length)) : null;
      if (word && begins(word[0], prefix)) words.add(word[0]);
    }
  }
  return words;
}
