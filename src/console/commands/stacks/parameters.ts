import { printable } from '../../../base/text';
import type { Stack } from '../../../session/stack';
import { summaryOf, type Room } from '../../../values/display/summary';
import type { Process } from '../../../values/process';
import { typeName } from '../../../values/type-name';
import type { Value } from '../../../values/value';
import type { Invocation } from '../../command';

const ROOM: Room = { string: 200, list: 60 };

/** Each as `int count = 0n10`. */
export async function parametersOf({ session, signal }: Invocation, stack: Stack, index: number): Promise<string[]> {
  const scope = await session.values.scopeIn(stack, index, signal);
  return scope
    .parameters()
    .map(({ name, value }) => printable(`${typeName(value.type)} ${name} = ${valueText(value, scope.process)}`));
}

/** Numbers are hex in the console, so a decimal one says that it is. */
function valueText(value: Value, process: Process): string {
  const { type } = value;
  const text = summaryOf(value, {}, process, ROOM);
  const isInteger = type.kind === 'primitive' && (type.encoding === 'signed' || type.encoding === 'unsigned');
  return isInteger ? text.replace(/^-?\d+\b/, '0n$&') : text;
}
