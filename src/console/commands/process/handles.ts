import { hex, hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { plural } from '../../../base/text';
import type { Handle } from '../../../target/target';
import type { Command } from '../../command';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';

const SHOWS = { type: 1n, basics: 2n, name: 4n };

/** From bit 16 up. */
const STANDARD_RIGHTS = 'Delete ReadControl WriteDac WriteOwner Synch';
/** From bit 0 up. */
const RIGHTS_BY_TYPE: ReadonlyMap<string | undefined, string> = new Map([
  ['Directory', 'Query Traverse Create CreateSubdir'],
  ['Event', 'QueryState ModifyState'],
  ['File', 'Read/List Write/Add Append/SubDir/CreatePipe ReadEA WriteEA Execute/Traverse DelChild ReadAttr WriteAttr'],
  ['IoCompletion', 'QueryState ModifyState'],
  ['Key', 'QueryValue SetValue CreateSubKey EnumSubKey Notify CreateLink'],
  ['Mutant', 'QueryState'],
  [
    'Process',
    'Terminate CreateThread SetSessionId VMOp VMRead VMWrite DupHandle CreateProcess SetQuota SetInfo QueryInfo SetPort',
  ],
  ['Section', 'Query MapWrite MapRead MapExecute Extend'],
  ['Semaphore', 'QueryState ModifyState'],
  ['Thread', 'Terminate Suspend Alert GetContext SetContext SetInfo QueryInfo SetToken Impersonate DirectImpersonate'],
  ['Timer', 'QueryState ModifyState'],
]);

export const handles: Command = {
  names: ['!handle'],
  usage: '!handle [HANDLE [FLAGS [TYPE]]]',
  summary: 'List the handles (0 is all); FLAGS adds 1 for the type, 2 for access and counts, 4 for the name',
  async run(invocation) {
    const { session, print, turn } = invocation;
    const args = await Arguments.of(invocation);
    const value = BigInt.asUintN(32, args.optionalExpression() ?? 0n);
    const flags = args.optionalExpression() ?? SHOWS.type;
    const type = args.rest.trim();
    const all = session.target.handles();
    if (all.length === 0) throw new MissingData('The list of handles', 'the handles');
    const isOne = value !== 0n && value !== 0xffffffffn;
    const chosen = all.filter(
      (handle) =>
        (!isOne || handle.value === value) && (type === '' || handle.type?.toLowerCase() === type.toLowerCase()),
    );
    if (isOne && chosen.length === 0) {
      throw new InputError(
        `The dump lists no ${type && `${type} `}handle ${hexDigits(value)}.`,
        'Type !handle for all.',
      );
    }
    for (const handle of chosen) {
      for (const line of handleLines(handle, flags)) print(line);
      await turn();
    }
    if (isOne) return;
    if (type !== '') print(`${plural(chosen.length, 'handle')} of type ${type}`);
    else for (const line of countLines(all)) print(line);
  },
};

function* handleLines(handle: Handle, flags: bigint): Generator<string> {
  yield `Handle ${hexDigits(handle.value)}`;
  if (flags & SHOWS.type) yield `  Type          ${handle.type ?? 'None'}`;
  if (flags & SHOWS.basics) {
    yield `  Attributes    ${handle.attributes === 0 ? 0 : hex(handle.attributes)}`;
    yield `  GrantedAccess ${hex(handle.grantedAccess)}:`;
    yield `         ${rightsIn(handle.grantedAccess >>> 16, STANDARD_RIGHTS)}`;
    const own = RIGHTS_BY_TYPE.get(handle.type);
    if (own !== undefined) yield `         ${rightsIn(handle.grantedAccess, own)}`;
    yield `  HandleCount   ${handle.handleCount}`;
    yield `  PointerCount  ${handle.pointerCount}`;
  }
  if (flags & SHOWS.name) yield `  Name          ${handle.name ?? '<none>'}`;
}

function rightsIn(mask: number, names: string): string {
  const granted = names.split(' ').filter((_, bit) => (mask >>> bit) & 1);
  return granted.join(',') || 'None';
}

function countLines(all: readonly Handle[]): string[] {
  const counts = new Map<string, number>();
  for (const { type = 'None' } of all) counts.set(type, (counts.get(type) ?? 0) + 1);
  const rows = [...counts].sort(([, a], [, b]) => b - a);
  return [
    `${all.length} Handles`,
    ...[['Type', 'Count'] as const, ...rows].map(([type, count]) => `${type.padEnd(15)} ${count}`),
  ];
}
