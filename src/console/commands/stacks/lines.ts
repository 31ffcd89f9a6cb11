import { InputError } from '../../../base/errors';
import type { Command } from '../../command';
import type { Remembered } from '../../state';

export const SOURCE_LINES: Remembered<{ shown: boolean }> = () => ({ shown: true });

const SWITCHES = new Map<string, (shown: boolean) => boolean>([
  // WinDbg's toggles, but the scripts that begin with it were written for cdb, where lines start out off.
  ['', () => true],
  ['-e', () => true],
  ['-d', () => false],
  ['-t', (shown) => !shown],
]);

export const switchLines: Command = {
  names: ['.lines'],
  usage: '.lines [-e | -d | -t]',
  summary: 'Show source lines (-e, or no option), hide them (-d), or toggle them (-t)',
  run({ args, state, print }) {
    const change = SWITCHES.get(args.toLowerCase().replace('/', '-'));
    if (!change) throw new InputError(`.lines has no option ${args}.`, 'Write .lines -e, -d or -t.');
    const lines = state.recall(SOURCE_LINES);
    lines.shown = change(lines.shown);
    print(`Line number information will ${lines.shown ? '' : 'not '}be loaded`);
  },
};
