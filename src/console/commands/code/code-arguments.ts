import type { Address } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Invocation } from '../../command';
import { formatPointer } from '../../format';
import { Arguments } from '../../masm/arguments';
import { howToKeep } from '../../missing-data';
import { frameAt } from '../../position';

/** Splits off the leading options, such as `/c /o`, and refuses a letter that is not in `known`. */
export function takeOptions({ name, args }: Invocation, known: readonly string[]): [options: string[], rest: string] {
  const head = /^(?:[-/]\w+(?:\s+|$))*/.exec(args)?.[0] ?? '';
  const options = head.match(/\w+/g) ?? [];
  const unknown = options.find((option) => !known.includes(option));
  if (unknown === undefined) return [options, args.slice(head.length)];
  throw new InputError(
    `${name} has no option /${unknown} here.`,
    `It takes ${known.map((one) => `/${one}`).join(' ')}.`,
  );
}

export async function currentAddress(invocation: Invocation): Promise<Address> {
  const frame = await frameAt(invocation);
  if (frame) return frame.physical.pc;
  throw new InputError("This thread's registers are not in the dump.", 'Give an address.');
}

/** The one address in `text`, else the current frame's. The symbols of its module are fetched, as WinDbg would. */
export async function codeAddressIn(text: string, invocation: Invocation): Promise<Address> {
  const args = await Arguments.of(invocation, text);
  const address = args.optionalExpression() ?? (await currentAddress(invocation));
  args.end();
  await loadSymbolsAt(address, invocation);
  return address;
}

export async function loadSymbolsAt(address: Address, { session, signal }: Invocation): Promise<void> {
  const module = session.target.moduleAt(address);
  if (module) await session.symbols.download([module], signal);
}

export function missingCode(address: Address, { session }: Invocation): InputError {
  const module = session.target.moduleAt(address);
  const problem = `The code at ${formatPointer(session, address)} is not in the dump.`;
  if (!module) return new InputError(problem, howToKeep('memory outside the stacks'));
  const { binaryPath } = session.filesOf(module);
  const remedy = binaryPath === undefined ? `Add the folder that holds ${module.fileName} with .exepath+. ` : '';
  return new InputError(problem, remedy + howToKeep("the modules' code"));
}
