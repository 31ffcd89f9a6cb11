import type { CpuName } from '../../../arch/cpu';
import { callSiteName, frameMarks, STACK_END_NOTES } from '../../../session/stack';
import type { Invocation } from '../../command';
import { frameAt } from '../../position';
import { instructionLines } from '../code/listing';
import { registerText } from './register-text';

type TextOf = (name: string) => string;

/** Each flag's word when it is clear and when it is set. */
const FLAG_WORDS = {
  of: ['nv', 'ov'],
  df: ['up', 'dn'],
  if: ['di', 'ei'],
  sf: ['pl', 'ng'],
  zf: ['nz', 'zr'],
  af: ['na', 'ac'],
  pf: ['po', 'pe'],
  cf: ['nc', 'cy'],
};

function row(names: string, textOf: TextOf, gap = ' '): string {
  return names
    .split(' ')
    .map((name) => `${name.padStart(3)}=${textOf(name)}`)
    .join(gap);
}

function x86Flags(textOf: TextOf): string {
  const words = Object.entries(FLAG_WORDS).map(([flag, pair]) => pair[Number(textOf(flag))] ?? '??');
  return `iopl=${textOf('iopl')}         ${words.join(' ')}`;
}

function x86Segments(textOf: TextOf): string {
  return `${row('cs ss ds es fs gs', textOf).trim()}             ${row('efl', textOf)}`;
}

function arm64Status(textOf: TextOf): string {
  const letters = ['n', 'z', 'c', 'v'].map((flag) => ['-', flag.toUpperCase()][Number(textOf(flag))] ?? '?');
  const level = textOf('psr').includes('?') ? '?' : (parseInt(textOf('psr'), 16) >> 2) & 3;
  return `${letters.join('')} EL${level}`;
}

const X64_ROWS = ['rax rbx rcx', 'rdx rsi rdi', 'rip rsp rbp', 'r8 r9 r10', 'r11 r12 r13', 'r14 r15'];
const ARM64_ROWS = [
  ...Array.from({ length: 7 }, (_, line) => [0, 1, 2, 3].map((column) => `x${line * 4 + column}`).join(' ')),
  'x28 fp lr sp',
];

const LAYOUTS: Readonly<Record<CpuName, (textOf: TextOf) => string[]>> = {
  x86: (textOf) => [
    row('eax ebx ecx edx esi edi', textOf),
    `${row('eip esp ebp', textOf)} ${x86Flags(textOf)}`,
    x86Segments(textOf),
  ],
  x64: (textOf) => [...X64_ROWS.map((names) => row(names, textOf)), x86Flags(textOf), x86Segments(textOf)],
  arm64: (textOf) => [
    ...ARM64_ROWS.map((names) => row(names, textOf, '  ')),
    `${row('pc psr', textOf, '  ')} ${arm64Status(textOf)}`,
  ],
};

/** The general registers of the frame, and its instruction. */
export async function printContext(invocation: Invocation): Promise<void> {
  const { cpu } = invocation.session.target;
  const registers = (await frameAt(invocation))?.physical.registers;
  if (registers)
    for (const line of LAYOUTS[cpu.name]((name) => registerText(name, registers, cpu))) invocation.print(line);
  await printInstruction(invocation);
}

export async function printInstruction(invocation: Invocation): Promise<void> {
  const { print } = invocation;
  const frame = await frameAt(invocation);
  if (!frame) {
    print(`(${STACK_END_NOTES['no registers'] ?? ''}.)`);
    return;
  }
  const { line, location, physical, inlineDepth } = frame;
  const host = inlineDepth > 0 ? [`[inlined in ${callSiteName({ ...frame, inlineDepth: 0 })}]`] : [];
  const marks = frameMarks(frame).filter((mark) => mark !== '[inline]');
  print(`${[callSiteName(frame), ...host, ...marks].join(' ')}:`, line && { line, module: location.module });
  for (const text of (await instructionLines(invocation, physical.pc, 1)).slice(-1)) print(text);
}
