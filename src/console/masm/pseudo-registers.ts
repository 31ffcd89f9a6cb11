import type { CpuName } from '../../arch/cpu';
import type { Address } from '../../base/address';
import { InputError } from '../../base/errors';
import type { Target } from '../../target/target';
import { pebAddressOf } from '../../target/teb';
import type { Invocation } from '../command';
import { MissingData } from '../missing-data';
import type { Remembered } from '../state';

/** `$t0` to `$t19`, `$exp` and `$p`, by lower-case name with the `$`. */
export const storedRegisters: Remembered<Map<string, bigint>> = () => new Map();

/** Whether `r` may set it. `name` is in lower case, with the `$`. */
export function isUserRegister(name: string): boolean {
  return /^\$t1?\d$/.test(name);
}

type Where = Pick<Invocation, 'session' | 'position' | 'state'>;
type Reading = (where: Where, register: (name: string) => bigint | undefined) => bigint | number | undefined;

const RETURN_REGISTERS: Record<CpuName, string> = { x86: 'eax', x64: 'rax', arm64: 'x0' };
const PE_HEADER_POINTER = 0x3cn;
const PE_SIGNATURE = 0x4550n;
const ENTRY_POINT_IN_PE_HEADER = 0x28n;

const READINGS: ReadonlyMap<string, Reading> = new Map<string, Reading>([
  ['$ip', ({ session }, register) => register(session.target.cpu.pc)],
  ['$scopeip', ({ session }, register) => register(session.target.cpu.pc)],
  ['$csp', ({ session }, register) => register(session.target.cpu.sp)],
  ['$retreg', ({ session }, register) => register(RETURN_REGISTERS[session.target.cpu.name])],
  ['$exp', ({ state }) => state.recall(storedRegisters).get('$exp') ?? 0n],
  ['$p', ({ state }) => state.recall(storedRegisters).get('$p')],
  ['$frame', ({ position }) => position.frameIndex],
  ['$teb', tebOf],
  ['$thread', tebOf],
  ['$peb', pebOf],
  ['$proc', pebOf],
  ['$tid', ({ position }) => position.stack.thread.id],
  ['$tpid', ({ session }) => session.target.process.id],
  ['$ptrsize', ({ session }) => session.target.cpu.pointerSize],
  ['$pagesize', ({ session }) => pageSizeOf(session.target)],
  ['$exentry', ({ session }) => entryPointOf(session.target)],
]);

/** `undefined` if there is none of that name, which is in lower case and has its `$`. */
export function pseudoRegister(name: string, where: Where, register: Parameters<Reading>[1]): bigint | undefined {
  if (isUserRegister(name)) {
    return where.state.recall(storedRegisters).get(name) ?? 0n;
  }
  const reading = READINGS.get(name);
  if (!reading) return undefined;
  const value = reading(where, register);
  if (value === undefined) throw new InputError(`The dump does not tell the value of ${name}.`);
  return BigInt(value);
}

function tebOf({ position }: Where): Address | undefined {
  return position.stack.thread.teb || undefined;
}

function pebOf({ session: { target } }: Where): Address | undefined {
  const peb = pebAddressOf(target);
  if (peb !== undefined || target.system.family !== 'windows') return peb;
  throw new MissingData("The TEB, which holds the PEB's address,", 'the PEB and TEBs');
}

/** Other systems than Windows have pages of several sizes on ARM64. */
function pageSizeOf({ cpu, system }: Target): number | undefined {
  return cpu.name === 'arm64' && system.family !== 'windows' ? undefined : 0x1000;
}

function entryPointOf({ modules: [program], memory }: Target): Address | undefined {
  const offset = program && memory.unsigned(program.start + PE_HEADER_POINTER, 4);
  if (!program || offset === undefined || memory.unsigned(program.start + offset, 4) !== PE_SIGNATURE) return undefined;
  const rva = memory.unsigned(program.start + offset + ENTRY_POINT_IN_PE_HEADER, 4);
  return rva ? program.start + rva : undefined;
}
