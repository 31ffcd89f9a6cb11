import { hex, hexDigits, type Rva } from '../../../base/address';
import { findArm64Record } from '../../../formats/pe/unwind-arm64';
import type { Arm64Code } from '../../../formats/pe/unwind-arm64-codes';
import { findX64Records, type X64Code, type X64Record } from '../../../formats/pe/unwind-x64';
import type { Session } from '../../../session/session';
import type { FrameLayout, X86Frame } from '../../../symbols/module-symbols';
import type { ModuleFiles } from '../../../symbols/symbol-library';
import type { Command } from '../../command';
import { formatPointer } from '../../format';
import { nearestLines } from '../symbols/ln';
import { codeAddressIn } from './code-arguments';

export const functionEntry: Command = {
  names: ['.fnent'],
  usage: '.fnent [ADDRESS]',
  summary: "Show a function's unwind record or frame data",
  async run(invocation) {
    const { session, print } = invocation;
    const address = await codeAddressIn(invocation.args, invocation);
    const module = session.target.moduleAt(address);
    const files = module && session.filesOf(module);
    const lines = files && entryLines(Number(address - module.start), files, session);
    if (!lines) {
      print(`No function entry for ${formatPointer(session, address)}`);
      if (files && !files.functionTable && files.symbolPath === undefined) {
        print(`(Neither the dump nor a file that was found has the unwind data of ${module.fileName}.)`);
      }
      return;
    }
    print('Debugger function entry for:');
    for (const { text, link } of nearestLines(address, invocation)) print(text, link);
    for (const line of ['', ...lines]) print(line);
  },
};

function entryLines(rva: Rva, { functionTable, symbols }: ModuleFiles, session: Session): string[] | undefined {
  if (functionTable && session.target.cpu.name === 'arm64') {
    const record = findArm64Record(functionTable, rva);
    if (!record) return undefined;
    const codes = record.prolog.map((code) => `  ${arm64Text(code)}`);
    return [...boundsLines(record, session), '', 'Prolog, last instruction first:', ...codes];
  }
  if (functionTable) {
    return findX64Records(functionTable, rva)?.flatMap((record, index) => [
      ...(index === 0 ? [] : ['', 'Chained info:']),
      ...x64Lines(record, session),
    ]);
  }
  const frame = symbols?.unwind.x86FrameAt(rva);
  if (frame) return x86Lines(frame);
  const rules = symbols?.unwind.cfiAt(rva);
  if (rules) return ['Breakpad rules at this address:', ...[...rules].map(([name, rule]) => `  ${name}: ${rule}`)];
  const layout = symbols?.unwind.frameLayoutAt(rva);
  return layout && layoutLines(layout);
}

function boundsLines({ begin, end }: { begin: Rva; end: Rva }, session: Session): string[] {
  return [
    `BeginAddress      = ${formatPointer(session, BigInt(begin))}`,
    `EndAddress        = ${formatPointer(session, BigInt(end))}`,
  ];
}

function x64Lines(record: X64Record, session: Session): string[] {
  const { prologBytes, frame, codes } = record;
  return [
    ...boundsLines(record, session),
    '',
    'Unwind info:',
    `  prolog ${hexDigits(prologBytes)}, operations ${hexDigits(codes.length)}`,
    ...(frame ? [`  frame reg ${frame.register}, frame offs ${hexDigits(frame.offset)}h`] : []),
    ...codes.map((code, index) => `  ${hexDigits(index, 2)}: offs ${hexDigits(code.doneAt)}, ${x64Text(code)}`),
  ];
}

function x64Text(code: X64Code): string {
  switch (code.kind) {
    case 'push':
      return `UWOP_PUSH_NONVOL reg: ${code.register}.`;
    case 'allocate':
      return `UWOP_ALLOC size: ${hexDigits(code.bytes)}.`;
    case 'set-frame':
      return 'UWOP_SET_FPREG.';
    case 'save': {
      const operation = code.register.startsWith('xmm') ? 'UWOP_SAVE_XMM128' : 'UWOP_SAVE_NONVOL';
      return `${operation} FrameOffset: ${hexDigits(code.offset)} reg: ${code.register}.`;
    }
    case 'machine-frame':
      return `UWOP_PUSH_MACHFRAME${code.errorCodeBytes > 0 ? ' with an error code' : ''}.`;
  }
}

function arm64Text(code: Arm64Code): string {
  switch (code.kind) {
    case 'save': {
      const place = code.allocates > 0 ? `[sp, #-${hex(code.allocates)}]!` : `[sp, #${hex(code.offset)}]`;
      return `save ${code.registers.map((number) => `${code.bank}${number}`).join(', ')} at ${place}`;
    }
    case 'allocate':
      return `allocate ${hex(code.bytes)}`;
    case 'set-fp':
      return `set fp to sp + ${hex(code.offset)}`;
    case 'frame':
      return `${code.frame} frame`;
    default:
      return code.kind;
  }
}

function x86Lines({
  rva,
  size,
  prologBytes,
  parameterBytes,
  localBytes,
  savedRegisterBytes,
  rule,
}: X86Frame): string[] {
  const words = (bytes: number): string => `0n${Math.ceil(bytes / 4)} (${hex(bytes)} bytes)`;
  return [
    `OffStart:  ${hexDigits(rva, 8)}`,
    `ProcSize:  ${hex(size)}`,
    `Prologue:  ${hex(prologBytes)}`,
    `Params:    ${words(parameterBytes)}`,
    `Locals:    ${words(localBytes)}`,
    `Registers: 0n${Math.ceil(savedRegisterBytes / 4)}`,
    rule.kind === 'program' ? `Program:   ${rule.text.trim()}` : rule.kind === 'fpo' ? 'FPO' : 'Non-FPO',
  ];
}

function layoutLines({ rva, size, frameBytes, savedRegisterBytes, hasAlloca }: FrameLayout): string[] {
  return [
    "No unwind record was found. The PDB's frame record has:",
    `OffStart:  ${hexDigits(rva, 8)}`,
    `ProcSize:  ${hex(size)}`,
    `Frame:     ${hex(frameBytes)} bytes${hasAlloca ? ', and more by alloca' : ''}`,
    `Registers: ${hex(savedRegisterBytes)} bytes`,
  ];
}
