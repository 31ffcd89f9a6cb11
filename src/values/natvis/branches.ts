import { contextOf, evaluate, isNamed } from '../expression/interpreter';
import { Parser } from '../expression/parser';
import type { Node } from '../expression/syntax';
import { Cursor } from '../expression/tokens';
import type { Scope } from '../scope';

/** Evaluates the operands of `&&`, `||` and `?:` that may be passed over, since a rule fits only if they resolve too. */
export function checkBranches(text: string, scope: Scope): void {
  for (const branch of branchesOf(text, scope)) evaluate(branch, contextOf(scope));
}

function branchesOf(text: string, scope: Scope): Node[] {
  if (!/&&|\|\||\?/.test(text)) return [];
  const nodes = [new Parser(new Cursor(text), (question, name) => isNamed(question, name, scope)).whole()];
  for (const node of nodes) nodes.push(...operandsOf(node));
  return nodes.flatMap((node) => {
    if (node.kind === 'conditional') return [node.then, node.otherwise];
    return node.kind === 'binary' && (node.operator === '&&' || node.operator === '||') ? [node.right] : [];
  });
}

function operandsOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case 'member':
      return [node.object];
    case 'index':
      return [node.object, node.index];
    case 'call':
      return [node.callee, ...node.args];
    case 'unary':
    case 'cast':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'conditional':
      return [node.condition, node.then, node.otherwise];
    case 'assign':
      return [node.source];
    default:
      return [];
  }
}
