import type * as Iced from 'iced-x86';
import type { Effects, MemoryOperand } from './effects';
import type { Instruction } from './instruction';

const OPTIONAL_EXTENSION = /^(?:AVX|FMA|BMI|SSE4|SSSE3|F16C|AES|VAES|SHA|POPCNT|ADX|AMX|MOVBE|RDRAND|RDSEED|PCLMUL)/;

export function x86Effects({ bytes, address }: Instruction, bitness: 32 | 64): Effects {
  const iced = require('iced-x86') as typeof Iced;
  const { FlowControl, Mnemonic, OpAccess, OpKind, Register, RegisterExt } = iced;
  const nameOf = (register: Iced.Register): string | undefined => {
    if (!RegisterExt.isGPR(register)) return undefined;
    const whole = bitness === 64 ? RegisterExt.fullRegister(register) : RegisterExt.fullRegister32(register);
    return Register[whole].toLowerCase();
  };
  const isWhole = (register: Iced.Register): boolean =>
    register === Register.None || (RegisterExt.isGPR(register) && RegisterExt.size(register) * 8 === bitness);
  const operandOf = ({ base, index, scale, displacement, access, segment }: Iced.UsedMemory): MemoryOperand[] => {
    if (segment === Register.FS || segment === Register.GS || !isWhole(base) || !isWhole(index)) return [];
    const isRead = access === OpAccess.Read || access === OpAccess.CondRead;
    return [
      {
        base: nameOf(base),
        index: nameOf(index),
        scale: BigInt(scale),
        displacement,
        access: isRead ? 'read' : 'write',
      },
    ];
  };
  const flows = new Map<Iced.FlowControl, Effects['flow']>([
    [FlowControl.Next, 'next'],
    [FlowControl.IndirectCall, 'indirect'],
    [FlowControl.IndirectBranch, 'indirect'],
    [FlowControl.Return, 'return'],
  ]);

  const decoder = new iced.Decoder(bitness, bytes, 0);
  decoder.ip = address;
  const decoded = decoder.decode();
  const factory = new iced.InstructionInfoFactory();
  const info = factory.info(decoded);
  const memory = info.usedMemory() as Iced.UsedMemory[];
  const registers = info.usedRegisters() as Iced.UsedRegister[];
  try {
    const isRegister = decoded.opCount > 0 && decoded.op0Kind === OpKind.Register;
    const size = isRegister ? RegisterExt.size(decoded.op0Register) : iced.MemorySizeExt.size(decoded.memorySize);
    const isHighByte = isRegister && decoded.op0Register >= Register.AH && decoded.op0Register <= Register.BH;
    const isDivision = decoded.mnemonic === Mnemonic.Div || decoded.mnemonic === Mnemonic.Idiv;
    return {
      memory: memory.flatMap(operandOf),
      flow: flows.get(decoded.flowControl) ?? 'other',
      register: isRegister && !isHighByte ? nameOf(decoded.op0Register) : undefined,
      registers: registers.flatMap(({ register }) => nameOf(register) ?? []),
      divisorSize: isDivision ? size : undefined,
      isPrivileged: decoded.isPrivileged,
      extension: Array.from(decoded.cpuidFeatures(), (feature) => iced.CpuidFeature[feature] ?? '').find((name) =>
        OPTIONAL_EXTENSION.test(name),
      ),
    };
  } finally {
    for (const object of [...memory, ...registers, info, factory, decoded, decoder]) object.free();
  }
}
