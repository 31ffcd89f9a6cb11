import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { programModule, programPath, type Build } from '../../fixtures/fixtures';
import { buildDump } from '../../fixtures/synth/dump';
import type { DumpSpec } from '../../fixtures/synth/spec';
import { debug } from '../../support/dap-client';
import { tempFolder } from '../../support/temp';

export const APP_KEY = 'B2A75229966F35CB4C4C44205044422E1';
const ALL_FILES = ['app.exe', 'app.pdb', 'plugin.dll', 'plugin.pdb'];

export const filesOf = (build: Build, names: string[]) =>
  Object.fromEntries(names.map((name) => [name, readFileSync(programPath(build, name))]));

export const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);

/** A synthetic dump of a build's two modules, with `files` beside it. `ask` gives a command's text, with FOLDER for theirs. */
export async function debugProgram(build: Build, spec: DumpSpec, files = filesOf(build, ALL_FILES), launch = {}) {
  const modules = [programModule(build), programModule(build, 'plugin.dll')];
  const folder = tempFolder({ 'crash.dmp': buildDump({ modules, ...spec }), ...files });
  const client = await debug({ dumpPath: join(folder, 'crash.dmp'), ...launch });
  const ask = async (line: string) =>
    (await client.console(line)).map((row) =>
      row.replaceAll(join(folder, '/'), 'FOLDER/').replaceAll(folder, 'FOLDER'),
    );
  return { client, ask };
}

/** Stopped in `store(nullptr, 43)`, on its write. */
export const IN_STORE: DumpSpec = {
  cpu: 'x86',
  threads: [
    {
      registers: { eip: 0x401024, ebp: 0x19ff34, esi: 0, edi: 43 },
      stack: { address: 0x19ff2c, bytes: words(42, 0, 0x19ff48, 0x401056, 0, 43) },
    },
  ],
  memory: [{ address: 0x403000, bytes: words(43, 0, 0, 0) }],
};
