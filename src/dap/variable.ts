import type { DebugProtocol } from '@vscode/debugprotocol';

/** A row of the Variables view, before its children have a number. */
export interface Variable extends Omit<DebugProtocol.Variable, 'variablesReference'> {
  readonly children?: VariableList;
}

export type VariableList = () => readonly Variable[];
