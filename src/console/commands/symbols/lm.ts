import { InputError } from '../../../base/errors';
import { printable } from '../../../base/text';
import { compare } from '../../../base/search';
import type { UnloadedModule } from '../../../target/target';
import type { Command } from '../../command';
import { formatPointer, pointerWidth } from '../../format';

export const listModules: Command = {
  names: ['lm'],
  usage: 'lm',
  summary: 'List the loaded modules with the state of their symbols, then the unloaded ones',
  run({ args, session, print }) {
    if (args !== '') throw new InputError('lm takes no arguments.');
    const { modules, unloadedModules } = session.target;
    const range = ({ start, end }: UnloadedModule): string =>
      `${formatPointer(session, start)} ${formatPointer(session, end)}`;
    const width = pointerWidth(session);
    print(`${'start'.padEnd(width)} ${'end'.padEnd(width)}   module name`);
    for (const module of modules.toSorted((a, b) => compare(a.start, b.start))) {
      const { status, symbolPath } = session.filesOf(module);
      print(
        printable(`${range(module)}   ${module.name.padEnd(10)} (${status})${symbolPath ? `  ${symbolPath}` : ''}`),
      );
    }
    if (unloadedModules.length === 0) return;
    print('');
    print('Unloaded modules:');
    for (const module of unloadedModules) print(printable(`${range(module)}   ${module.fileName}`));
  },
};
