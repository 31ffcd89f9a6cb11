import type { Cpu } from '../../../arch/cpu';
import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Command, Invocation } from '../../command';
import { Arguments } from '../../masm/arguments';
import { isUserRegister, storedRegisters } from '../../masm/pseudo-registers';
import { frameAt, registersAt } from '../../position';
import { printContext } from './register-layout';
import { registerText } from './register-text';

/** The registers that a letter after `r` selects. */
const SETS: Readonly<Record<string, (register: Cpu['registers'][number]) => boolean>> = {
  F: ({ group }) => group === 'float',
  X: ({ bits }) => bits === 128,
  Y: ({ bits }) => bits === 256,
};

export const showRegisters: Command = {
  names: ['r'],
  pattern: /^r(?:[FXY](?!\w)|M(?=\s*\d)|(?=\$))/,
  usage: 'r[F|X|Y] [NAME[:TYPE], …], r $tN = EXPRESSION',
  summary: "Show the frame's registers (F floating-point, X Y vector), or set a pseudo-register",
  async run(invocation) {
    const { name, args, print } = invocation;
    const form = name === 'rM' ? 'M' : /^[?.]/.exec(args)?.[0];
    if (form) throw new InputError(`r${form} is WinDbg's, and this debugger does not have it.`, 'Type .help r.');
    if (name.length === 1 && args === '') return printContext(invocation);
    if (args === '') await printSet(invocation);
    else await printNamed(invocation);
    if (!args.includes('$') && (await frameAt(invocation))?.physical.guessed) print('(This frame is guessed.)');
  },
};

async function printSet(invocation: Invocation): Promise<void> {
  const { cpu } = invocation.session.target;
  const registers = await registersAt(invocation);
  const chosen = cpu.registers.filter((register) => SETS[invocation.name.slice(1)]?.(register));
  if (chosen.length === 0) throw new InputError(`${cpu.name} has no registers for ${invocation.name}.`);
  for (const { name } of chosen) invocation.print(`${name}=${registerText(name, registers, cpu)}`);
}

async function printNamed(invocation: Invocation): Promise<void> {
  const { cpu } = invocation.session.target;
  const registers = await registersAt(invocation);
  const cells: string[] = [];
  for (let text = invocation.args; text !== ''; text = text.replace(/^[\s,]+/, '')) {
    const [whole, typed, equals] = /^@?([$\w:]+)\s*(=?)/.exec(text) ?? [];
    if (whole === undefined || typed === undefined)
      throw new InputError(`"${text}" is not a register.`, 'Type .help r.');
    const name = typed.toLowerCase();
    text = text.slice(whole.length);
    if (equals) text = await assign(invocation, name, text);
    else
      cells.push(
        `${name.replace(/:.*/, '')}=${name.startsWith('$') ? await pseudoText(invocation, name) : registerText(name, registers, cpu)}`,
      );
  }
  if (cells.length > 0) invocation.print(cells.join(' '));
}

async function pseudoText(invocation: Invocation, name: string): Promise<string> {
  const { pointerSize } = invocation.session.target.cpu;
  const args = await Arguments.of(invocation, `@${name}`);
  const value = args.expression();
  args.end();
  return hexDigits(BigInt.asUintN(pointerSize * 8, value), pointerSize * 2);
}

/** Returns the text after the expression. */
async function assign(invocation: Invocation, name: string, text: string): Promise<string> {
  if (!isUserRegister(name)) {
    throw new InputError("A dump's registers cannot be changed.", 'Use $t0 to $t19, or k = to walk from other values.');
  }
  const args = await Arguments.of(invocation, text);
  invocation.state.recall(storedRegisters).set(name, args.wideExpression());
  return args.rest;
}
