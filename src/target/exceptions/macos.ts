import type { CpuName } from '../../arch/cpu';
import { hex } from '../../base/address';
import { addressText, DUMP_REQUESTED, type CodeTable, type Describer } from './description';

const TYPES: CodeTable = {
  1: ['EXC_BAD_ACCESS', 'Bad memory access'],
  2: ['EXC_BAD_INSTRUCTION', 'Illegal instruction'],
  3: ['EXC_ARITHMETIC', 'Arithmetic error'],
  4: ['EXC_EMULATION', 'Emulation fault'],
  5: ['EXC_SOFTWARE', 'Software exception'],
  6: ['EXC_BREAKPOINT', 'Breakpoint or trap'],
  7: ['EXC_SYSCALL', 'Bad system call'],
  8: ['EXC_MACH_SYSCALL', 'Bad Mach system call'],
  9: ['EXC_RPC_ALERT', 'RPC alert'],
  10: ['EXC_CRASH', 'The process ended abnormally'],
  11: ['EXC_RESOURCE', 'The process passed a resource limit'],
  12: ['EXC_GUARD', 'The process misused a guarded resource'],
  13: ['EXC_CORPSE_NOTIFY', 'The process ended abnormally'],
  0x43507378: ['SIMULATED_EXCEPTION', DUMP_REQUESTED],
  0x43506e78: ['UNCAUGHT_NSEXCEPTION', 'An Objective-C exception was not caught'],
};

/** By exception type. */
type Reasons = Readonly<Record<string, CodeTable>>;

const OF_ANY_CPU: Reasons = {
  EXC_BAD_ACCESS: {
    1: ['KERN_INVALID_ADDRESS', 'nothing is mapped there'],
    2: ['KERN_PROTECTION_FAILURE', 'the memory does not allow this access'],
    8: ['KERN_NO_ACCESS', 'the memory allows no access'],
    9: ['KERN_MEMORY_FAILURE', 'what backed the memory is gone'],
    10: ['KERN_MEMORY_ERROR', 'the page could not be loaded'],
    50: ['KERN_CODESIGN_ERROR', "the page's code signature is invalid"],
  },
  EXC_SOFTWARE: {
    0x10000: ['EXC_UNIX_BAD_SYSCALL', 'bad system call (SIGSYS)'],
    0x10001: ['EXC_UNIX_BAD_PIPE', 'broken pipe (SIGPIPE)'],
    0x10002: ['EXC_UNIX_ABORT', 'the program aborted (SIGABRT)'],
    0x10003: ['EXC_SOFT_SIGNAL', 'the process received a signal'],
    0xdeadc0de: ['UNCAUGHT_NSEXCEPTION', 'an Objective-C exception was not caught'],
  },
};

const OF_INTEL: Reasons = {
  EXC_BAD_ACCESS: { 13: ['EXC_I386_GPFLT', 'a general protection fault, for which the CPU reports no address'] },
  EXC_BAD_INSTRUCTION: {
    1: ['EXC_I386_INVOP', 'the opcode is invalid'],
    12: ['EXC_I386_STKFLT', 'a stack fault'],
    13: ['EXC_I386_GPFLT', 'a general protection fault'],
  },
  EXC_ARITHMETIC: {
    1: ['EXC_I386_DIV', 'integer division by zero, or its overflow'],
    2: ['EXC_I386_INTO', 'integer overflow'],
    5: ['EXC_I386_EXTERR', 'an x87 floating-point fault'],
    8: ['EXC_I386_SSEEXTERR', 'an SSE floating-point fault'],
  },
  EXC_BREAKPOINT: {
    1: ['EXC_I386_SGL', 'a single step ended'],
    2: ['EXC_I386_BPT', 'an int3 instruction was reached'],
  },
};

const OF_ARM: Reasons = {
  EXC_BAD_ACCESS: {
    0x101: ['EXC_ARM_DA_ALIGN', 'the address is misaligned'],
    0x102: ['EXC_ARM_DA_DEBUG', 'a watchpoint was reached'],
    0x103: ['EXC_ARM_SP_ALIGN', 'the stack pointer is misaligned'],
    0x105: ['EXC_ARM_PAC_FAIL', 'a pointer failed its authentication'],
  },
  EXC_BAD_INSTRUCTION: { 1: ['EXC_ARM_UNDEFINED', 'the instruction is undefined'] },
  EXC_ARITHMETIC: {
    1: ['EXC_ARM_FP_IO', 'invalid floating-point operation'],
    2: ['EXC_ARM_FP_DZ', 'floating-point division by zero'],
    3: ['EXC_ARM_FP_OF', 'floating-point overflow'],
    4: ['EXC_ARM_FP_UF', 'floating-point underflow'],
    5: ['EXC_ARM_FP_IX', 'inexact floating-point result'],
    6: ['EXC_ARM_FP_ID', 'denormal floating-point operand'],
  },
  EXC_BREAKPOINT: { 1: ['EXC_ARM_BREAKPOINT', 'a brk instruction was reached'] },
};

const OF_CPU: Readonly<Record<CpuName, Reasons>> = { x86: OF_INTEL, x64: OF_INTEL, arm64: OF_ARM };

/** The signals that end a process with no Mach exception behind them. */
const SIGNALS: CodeTable = {
  3: ['SIGQUIT', 'it was told to quit'],
  4: ['SIGILL', 'illegal instruction'],
  5: ['SIGTRAP', 'trap'],
  6: ['SIGABRT', 'the program aborted'],
  8: ['SIGFPE', 'arithmetic error'],
  9: ['SIGKILL', 'it was killed'],
  10: ['SIGBUS', 'bus error'],
  11: ['SIGSEGV', 'segmentation fault'],
  12: ['SIGSYS', 'bad system call'],
  13: ['SIGPIPE', 'broken pipe'],
};

const EXC_CRASH = 10;

export const describeMacException: Describer = ({ code, flags, address, parameters }, cpu) => {
  // Crashpad records the exception that EXC_CRASH wraps, which is 0 for a signal, and keeps the wrapper as parameters.
  const isCrash = code === EXC_CRASH || (code === 0 && parameters[0] === BigInt(EXC_CRASH));
  const [name, meaning] = TYPES[isCrash ? EXC_CRASH : code] ?? ['UNKNOWN_EXCEPTION', `Exception ${hex(code)}`];
  const reason = isCrash
    ? SIGNALS[Number(((parameters[1] ?? BigInt(flags)) >> 24n) & 0xffn)]
    : (OF_ANY_CPU[name]?.[flags] ?? OF_CPU[cpu.name][name]?.[flags]);
  const hasAddress = name === 'EXC_BAD_ACCESS' && reason?.[0] !== 'EXC_I386_GPFLT';
  const opening = hasAddress ? `${meaning} at address ${addressText(address, cpu)}` : meaning;
  if (reason) return { name, code: `${name} / ${reason[0]}`, summary: `${opening}: ${reason[1]}.` };
  return { name, code: flags === 0 ? name : `${name} / ${hex(flags)}`, summary: `${opening}.` };
};
