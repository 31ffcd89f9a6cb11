import type { Registers } from '../arch/cpu';
import type { StackFrame } from '../session/stack';
import type { FrameScope } from '../values/frame/frame-scope';
import type { Invocation } from './command';

type Where = Pick<Invocation, 'session' | 'position' | 'signal'>;

/** `undefined` for a thread whose registers are not in the dump. */
export async function frameAt({ position: { stack, frameIndex }, signal }: Where): Promise<StackFrame | undefined> {
  return (await stack.frames(frameIndex + 1, signal))[frameIndex];
}

export async function registersAt(where: Where): Promise<Registers> {
  return (await frameAt(where))?.physical.registers ?? new Map<string, bigint>();
}

export function scopeAt({ session, position, signal }: Where): Promise<FrameScope> {
  return session.values.scopeIn(position.stack, position.frameIndex, signal);
}
