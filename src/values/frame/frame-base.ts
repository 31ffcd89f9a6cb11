import type { Address } from '../../base/address';
import type { FrameLayout } from '../../symbols/module-symbols';
import type { Target } from '../../target/target';
import { runPostfix } from '../../unwind/postfix';
import { fixedBytes, llvmFramePointerDepth } from '../../unwind/unwinders/frame-records';
import { programOf } from '../../unwind/unwinders/x86-frame';
import type { FrameSite } from './frame-site';

export interface Base {
  readonly address: Address;
  readonly doubt?: string | undefined;
}

const FROM_A_GUESS = 'its address follows from a guessed frame';

/** What a variable's offset counts from; `undefined` where that is unknown, or surely not in place at this instruction. */
export function baseAddress(name: string, site: FrameSite, target: Target): Base | undefined {
  if (name === 'vframe') return virtualFrame(site, target);
  const address = site.physical.registers.get(name);
  if (address === undefined) return name === 'rbp' ? derivedRbp(site) : undefined;
  return isOutsideFrame(name, address, site, target) ? undefined : { address, doubt: unseenEdge(site, target) };
}

/** Live ranges may run over a prolog or an epilog, where the frame is not yet built or already gone. */
function isOutsideFrame(name: string, address: Address, site: FrameSite, { cpu }: Target): boolean {
  const { physical, caller, place } = site;
  const callers = caller?.registers.get(name);
  if (name === cpu.fp && callers === address) return true;
  const layout = place?.layout();
  // x86's records give ESP as it is at each instruction.
  if (!layout || !caller?.registers.has(cpu.sp) || name === 'esp') return false;
  const returnAddressBytes = cpu.name === 'arm64' ? 0n : BigInt(cpu.pointerSize);
  const isWhole = caller.sp - physical.sp >= fixedBytes(layout) + returnAddressBytes;
  return !isWhole && (name === cpu.sp || callers === address || (callers === undefined && name === cpu.fp));
}

/** Only the caller shows whether a thread stopped with its frame in place. Releasing a frame raises no exception. */
function unseenEdge({ physical, caller }: FrameSite, { exception, cpu }: Target): string | undefined {
  if (physical.position !== 'interrupted' || exception?.context?.get(cpu.pc) === physical.pc) return undefined;
  return caller && !caller.guessed ? undefined : 'the function may be returning';
}

/** `$T0` of x86's frame data: the return address's slot, EBP, or the aligned stack, as the function's program says. */
function virtualFrame(site: FrameSite, target: Target): Base | undefined {
  const { physical, caller, place } = site;
  const record = place?.x86Frame();
  if (!record) return baseAddress('ebp', site, target);
  const program = programOf(record);
  const slot = caller?.position === 'return-address' ? caller.sp - 4n : undefined;
  const results = runPostfix(program, {
    bits: 32,
    read: (address) => target.memory.dumped.unsigned(address, 4),
    valueOf: (name) => (name.startsWith('.raSearch') ? slot : physical.registers.get(name.slice(1))),
  });
  const address = results?.get('$T0');
  // A program that leads to another caller than the walk found does not hold here, as in an epilog.
  if (address === undefined || (caller && !caller.guessed && results?.get('$esp') !== caller.sp)) return undefined;
  return { address, doubt: caller?.guessed && program.includes('.raSearch') ? FROM_A_GUESS : unseenEdge(site, target) };
}

/** Without unwind data RBP is often lost, but it lies at a fixed distance below the return address. */
function derivedRbp({ physical, caller, place }: FrameSite): Base | undefined {
  const layout = place?.layout();
  if (layout?.parameterBase !== 'fp' || caller?.position !== 'return-address') return undefined;
  // In MSVC's debug builds, the frame's recorded size counts from RBP.
  const depth = layout.compiler === 'llvm' ? llvmFramePointerDepth(layout) : fixedBytes(layout);
  const address = caller.sp - 8n - depth;
  // One of the callees must have saved that very value, or left it alone.
  const isConfirmed = physical.possibleFps?.includes(address) ?? (layout.compiler === 'llvm' || homeFollows(layout));
  if (!isConfirmed || address < physical.sp || (layout.compiler !== 'llvm' && layout.optimized)) return undefined;
  return { address, doubt: caller.guessed ? FROM_A_GUESS : undefined };
}

/** Whether the first parameter's home lies just above the recorded frame, or above a hidden return pointer there. */
function homeFollows(layout: FrameLayout): boolean {
  const { firstParameter } = layout;
  return firstParameter?.base === 'fp' && [8, 16].includes(firstParameter.offset - Number(fixedBytes(layout)));
}
