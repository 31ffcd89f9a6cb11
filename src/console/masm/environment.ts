import type { CpuName } from '../../arch/cpu';
import type { Address, PointerSize } from '../../base/address';
import { InputError } from '../../base/errors';
import { evaluateText } from '../../values/expression/evaluate';
import type { Scope } from '../../values/scope';
import { addressOf, orUnavailable, readFloat, readInteger, UnavailableError, type Value } from '../../values/value';
import type { Frame } from '../../unwind/frame';
import type { Invocation } from '../command';
import { formatPointer } from '../format';
import { MissingData } from '../missing-data';
import { frameAt, scopeAt } from '../position';
import { addressOfSymbol, moduleNamed } from '../symbol-lookup';
import { pseudoRegister } from './pseudo-registers';

const TEB_SEGMENTS: Partial<Record<CpuName, string>> = { x86: 'fs', x64: 'gs' };

/** What the names in a MASM expression stand for, in one frame. */
export class Environment {
  readonly pointerSize: PointerSize;
  private readonly doubts = new Set<string>();

  private constructor(
    private readonly invocation: Invocation,
    private readonly scope: Scope,
    private readonly caller: Frame | undefined,
  ) {
    this.pointerSize = invocation.session.target.cpu.pointerSize;
  }

  /** Finding the caller may load another module's symbols, so that is done only for a `text` that needs it. */
  static async of(invocation: Invocation, text: string): Promise<Environment> {
    const caller = /\$ra\b/i.test(text) ? await callerAt(invocation) : undefined;
    return new Environment(invocation, await scopeAt(invocation), caller);
  }

  wrap(value: bigint): Address {
    return BigInt.asUintN(this.pointerSize * 8, value);
  }

  read(address: bigint, size: number): bigint {
    const { session } = this.invocation;
    const value = session.target.memory.unsigned(this.wrap(address), size);
    if (value !== undefined) return value;
    throw new MissingData(`The memory at ${formatPointer(session, this.wrap(address))}`, 'memory outside the stacks');
  }

  /** A register or pseudo-register, without its `@`. */
  register(spelling: string): bigint | undefined {
    const name = spelling.toLowerCase();
    if (name === '$ra') return this.returnAddress();
    if (name.startsWith('$')) {
      return pseudoRegister(name, this.invocation, (real) => this.register(real)) ?? this.register(name.slice(1));
    }
    const value = this.scope.register(name === 'efl' ? 'eflags' : name);
    if (!value) return undefined;
    if (value.type.kind !== 'primitive' || value.type.encoding === 'float') {
      throw new InputError(`${name} does not hold an integer of up to 64 bits.`, `Type r ${name} to see it.`);
    }
    if (value.located.kind === 'unavailable') throw new InputError(`The value of ${name} is unknown in this frame.`);
    this.mention(value.doubt);
    return readInteger(value, this.scope.process);
  }

  /** Windows points one segment at the thread's TEB. No dump records where the others start. */
  segmentBase(segment: string): Address {
    const { cpu, system } = this.invocation.session.target;
    const isTeb = system.family === 'windows' && TEB_SEGMENTS[cpu.name] === segment;
    const base = isTeb ? this.register('$teb') : undefined;
    if (base === undefined) throw new InputError(`The dump does not tell where the segment ${segment} starts.`);
    return base;
  }

  local(name: string): Address | undefined {
    const value = this.scope.variable(name);
    if (!value) return undefined;
    if (value.located.kind === 'unavailable') throw new InputError(`${name} is ${value.located.reason}.`);
    const address = addressOf(value);
    if (address === undefined) {
      throw new InputError(`${name} is not in memory, so it has no address.`, `For its value, write @@(${name}).`);
    }
    this.mention(value.doubt);
    return address;
  }

  /** `module`, `module!`, `module!name` or a bare name. */
  symbol(name: string): Address | undefined {
    const { session } = this.invocation;
    const module = moduleNamed(name.replace(/!$/, ''), session);
    const find = (spelling: string): Address | undefined => addressOfSymbol(spelling, session, this.scope.module);
    const asMember = name.replace(/(?<=[a-z\d])__(?=\w)/gi, '::');
    return module?.start ?? find(name) ?? (asMember === name ? undefined : find(asMember));
  }

  cpp(text: string): bigint {
    const { value } = evaluateText(text, this.scope);
    const number = orUnavailable(() => this.numberOf(value));
    if (number instanceof UnavailableError) throw new InputError(`${text} is ${number.reason}.`);
    if (number === undefined) throw new InputError(`${text} is neither an integer nor a pointer.`);
    this.mention(value.doubt);
    return number;
  }

  private numberOf(value: Value): bigint | undefined {
    const { type } = value;
    const { process } = this.scope;
    if (type.kind === 'primitive' && type.encoding === 'float') {
      const float = readFloat(value, process);
      return Number.isFinite(float) ? BigInt(Math.trunc(float)) : undefined;
    }
    if (value.located.kind === 'unavailable') throw new UnavailableError(value.located.reason);
    const isScalar = type.kind === 'primitive' || type.kind === 'enum' || type.kind === 'pointer';
    return isScalar ? readInteger(value, process) : addressOf(value);
  }

  private returnAddress(): Address {
    if (!this.caller) throw new InputError('The return address of this frame is unknown.');
    this.mention(this.caller.guessed ? 'the calling frame is guessed' : undefined);
    return this.caller.pc;
  }

  private mention(doubt: string | undefined): void {
    if (doubt === undefined || this.doubts.has(doubt)) return;
    this.doubts.add(doubt);
    this.invocation.print(`(This may be wrong: ${doubt}.)`);
  }
}

async function callerAt(invocation: Invocation): Promise<Frame | undefined> {
  const { stack, frameIndex } = invocation.position;
  const inlineDepth = (await frameAt(invocation))?.inlineDepth ?? 0;
  return (await frameAt({ ...invocation, position: { stack, frameIndex: frameIndex + inlineDepth + 1 } }))?.physical;
}
