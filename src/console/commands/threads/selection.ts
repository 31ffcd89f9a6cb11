import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Thread } from '../../../target/target';
import type { Invocation, Position } from '../../command';
import { formatWord } from '../../format';
import { Arguments } from '../../masm/arguments';

/** What may follow `~` to name threads. */
export const SELECTOR = String.raw`(?:[*.#]|(?:0n)?\d+|~?\[[^\]]*\])`;

/** The threads that the command's name selects; `undefined` if it has no selector. */
export async function selectedThreads(invocation: Invocation): Promise<readonly Thread[] | undefined> {
  const { name, session, position } = invocation;
  const { threads } = session.target;
  const selector = new RegExp(SELECTOR).exec(name.slice(1))?.[0];
  if (selector === undefined) return undefined;
  if (selector === '*') return threads;
  if (selector === '.') return [position.stack.thread];
  if (selector === '#') return [session.stoppedThread];
  const [, tilde, expression] = /^(~?)\[(.*)\]$/s.exec(selector) ?? [];
  const number = expression === undefined ? BigInt(selector.replace('0n', '')) : await valueOf(invocation, expression);
  const thread = tilde ? threads.find(({ id }) => BigInt(id) === number) : threads[Number(number)];
  if (thread) return [thread];
  const which = tilde ? `with the id ${hexDigits(number)}` : String(number);
  throw new InputError(`There is no thread ${which}.`, 'Type ~ for the list.');
}

/** The current thread keeps its frame and the context that `.cxr` gave it. */
export function positionIn({ session, position }: Invocation, thread: Thread): Position {
  return thread === position.stack.thread ? position : { stack: session.stackOf(thread), frameIndex: 0 };
}

export function threadLine({ session, position }: Invocation, thread: Thread): string {
  const { exception, process } = session.target;
  const mark = thread === position.stack.thread ? '.' : thread === exception?.thread ? '#' : ' ';
  return [
    `${mark}${String(thread.index).padStart(3)} `,
    `Id: ${process.id === undefined ? '?' : hexDigits(process.id)}.${hexDigits(thread.id)}`,
    `Suspend: ${thread.suspendCount ?? '?'}`,
    `Teb: ${formatWord(session, thread.teb === 0n ? undefined : thread.teb)}`,
    'Unfrozen',
    ...(thread.name === undefined ? [] : [`"${thread.name}"`]),
  ].join(' ');
}

async function valueOf(invocation: Invocation, expression: string): Promise<bigint> {
  const args = await Arguments.of(invocation, expression);
  const value = args.expression();
  args.end();
  return value;
}
