import { InputError } from '../../../base/errors';
import type { Command } from '../../command';
import { formatTime } from '../../format';
import { refuseArguments } from './words';

const MASM = 'MASM - Microsoft Assembler expressions';

/** A setting of WinDbg's that cannot be changed here. Each row has the arguments that it accepts, and the answer. */
function fixedSetting(
  command: Omit<Command, 'run'>,
  answers: readonly (readonly [args: RegExp, lines: readonly string[]])[],
  remedy: string,
): Command {
  return {
    ...command,
    run({ name, args, print }) {
      const lines = answers.find(([accepted]) => accepted.test(args))?.[1];
      if (!lines) throw new InputError(`${name} ${args} is not supported.`, remedy);
      for (const line of lines) print(line);
    },
  };
}

export const PREAMBLE_COMMANDS: readonly Command[] = [
  fixedSetting(
    { names: ['.prefer_dml'], usage: '.prefer_dml [0|1]', summary: 'Say that output is always plain text' },
    [
      [/^0?$/, ['DML versions of commands off by default']],
      [/^1$/, ['DML versions of commands stay off: output is plain text here']],
    ],
    'It takes 0 or 1.',
  ),
  fixedSetting(
    { names: ['.enable_unicode'], usage: '.enable_unicode 0|1', summary: 'Say how 16-bit integers are shown' },
    [
      [/^0$/, []],
      [/^1?$/, ['USHORT pointers and arrays are still shown as numbers. For text, type du ADDRESS or ?? NAME,su']],
    ],
    'It takes 0 or 1.',
  ),
  fixedSetting(
    { names: ['.expr'], usage: '.expr [/q | /s masm]', summary: "Show the commands' syntax for expressions: MASM" },
    [
      [/^(?:[-/]s\s+masm)?$/i, [`Current expression evaluator: ${MASM}`]],
      [
        /^[-/]q$/i,
        [
          'Available expression evaluators:',
          MASM,
          'C++ - C++ source expressions',
          '',
          `Current expression evaluator: ${MASM}`,
        ],
      ],
    ],
    'Commands always read MASM expressions. For C++, use ?? or dx.',
  ),
  fixedSetting(
    { names: ['n'], usage: 'n [16]', summary: 'Show the base of numbers: 16' },
    [[/^(?:(?:0n)?16|0x10)?$/i, ['base is 16']]],
    'The base is always 16. Write a decimal number as 0n10. For an expression, start with ??.',
  ),
  {
    names: ['.echotime'],
    usage: '.echotime',
    summary: "Show this computer's time",
    run(invocation) {
      refuseArguments(invocation);
      invocation.print(`Debugger (not debuggee) time: ${formatTime(new Date())}`);
    },
  },
];
