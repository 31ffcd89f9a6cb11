import { InputError } from '../../../base/errors';
import type { Command } from '../../command';
import { Arguments } from '../../masm/arguments';
import type { ConsoleState, Remembered } from '../../state';
import { SOURCE_LINES } from '../stacks/lines';
import { upperHex } from './module-text';

export const LOADING: Remembered<{ isNoisy: boolean; takesAnything: boolean }> = () => ({
  isNoisy: false,
  takesAnything: false,
});

interface SymbolOption {
  readonly bit: bigint;
  readonly name: string;
  /** An option without this is always set. */
  readonly setting?: { get(state: ConsoleState): boolean; set(state: ConsoleState, value: boolean): void };
}

function settingOf<Key extends string>(
  holder: Remembered<Record<Key, boolean>>,
  key: Key,
): Required<SymbolOption>['setting'] {
  return {
    get: (state) => state.recall(holder)[key],
    set(state, value) {
      state.recall(holder)[key] = value;
    },
  };
}

const OPTIONS: readonly SymbolOption[] = [
  { bit: 0x1n, name: 'CASE_INSENSITIVE' },
  { bit: 0x2n, name: 'UNDNAME' },
  { bit: 0x4n, name: 'DEFERRED_LOADS' },
  { bit: 0x10n, name: 'LOAD_LINES', setting: settingOf(SOURCE_LINES, 'shown') },
  { bit: 0x40n, name: 'LOAD_ANYTHING', setting: settingOf(LOADING, 'takesAnything') },
  { bit: 0x200n, name: 'FAIL_CRITICAL_ERRORS' },
  { bit: 0x10000n, name: 'AUTO_PUBLICS' },
  { bit: 0x80000000n, name: 'DEBUG', setting: settingOf(LOADING, 'isNoisy') },
];

export const symbolOptions: Command = {
  names: ['.symopt'],
  usage: '.symopt[+ | -] [FLAGS]',
  summary: 'Show the symbol options, or change 0x10 (lines), 0x40 (.reload takes any PDB) or 0x80000000 (noisy)',
  async run(invocation) {
    const { state, print } = invocation;
    const isSetting = !invocation.args.startsWith('-');
    const args = await Arguments.of(invocation, invocation.args.replace(/^[+-]/, ''));
    const asked = BigInt.asUintN(32, args.optionalExpression() ?? 0n);
    args.end();
    for (const { bit, setting } of OPTIONS) if (asked & bit) setting?.set(state, isSetting);
    const active = OPTIONS.filter(({ setting }) => setting?.get(state) ?? true);
    const mask = active.reduce((all, { bit }) => all | bit, 0n);
    print(`Symbol options are 0x${mask.toString(16).toUpperCase()}:`);
    for (const { bit, name } of active) print(`  0x${upperHex(bit)} - SYMOPT_${name}`);
    const unchanged = asked & (isSetting ? ~mask : mask);
    if (unchanged) print(`(0x${upperHex(unchanged)} cannot be ${isSetting ? 'set' : 'cleared'} in this debugger.)`);
  },
};

export const noisySymbols: Command = {
  names: ['!sym'],
  usage: '!sym [noisy | quiet]',
  summary: 'Have .reload and ld show every place that they try, or not',
  run({ args, state, print }) {
    const word = args.toLowerCase().replace(/^[-/]/, '');
    if (!['', 'noisy', 'quiet', 'prompts off'].includes(word)) {
      throw new InputError(`!sym has no option ${args} here.`, 'Write !sym noisy or !sym quiet.');
    }
    const loading = state.recall(LOADING);
    if (word === 'noisy' || word === 'quiet') loading.isNoisy = word === 'noisy';
    print(`${loading.isNoisy ? 'noisy' : 'quiet'} mode - symbol prompts off`);
  },
};
