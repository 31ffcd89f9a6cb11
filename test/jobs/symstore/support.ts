import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { symstore } from '../../../src/cli/symstore';
import { programPath } from '../../fixtures/fixtures';

export const PDB = programPath('o2', 'app.pdb');
export const EXE = programPath('o2', 'app.exe');

// From llvm-pdbutil's summary and llvm-readobj's headers.
export const PDB_KEY = '80579465B0D1A3034C4C44205044422E1';
export const PDB_FOLDER = `app.pdb/${PDB_KEY}`;
export const EXE_FOLDER = 'app.exe/6AB13C487000';

export const SYM = `MODULE windows x86_64 ${PDB_KEY} app.pdb\nPUBLIC 1000 0 start\n`;

/** Runs the command in this process, and returns what it printed. */
export async function run(...args: string[]) {
  const lines: string[] = [];
  const spies = (['log', 'error'] as const).map((name) =>
    vi.spyOn(console, name).mockImplementation((line) => lines.push(line)),
  );
  try {
    await symstore.run(args);
    return lines.join('\n');
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

export function filesIn(folder: string) {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => statSync(join(folder, path)).isFile())
    .map((path) => path.replaceAll('\\', '/'))
    .sort();
}

/** The files that a debugger would read. */
export const storedIn = (store: string) => filesIn(store).filter((path) => !/^000admin|refs\.ptr$|\.txt$/i.test(path));

export const textOf = (...parts: string[]) => readFileSync(join(...parts), 'latin1');
