import { hex } from '../../../base/address';
import { tebAt, type TebPointer } from '../../../target/teb';
import type { Command } from '../../command';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';
import { digitsOf, requireWindows } from './windows';

export const threadBlock: Command = {
  names: ['!teb'],
  usage: '!teb [ADDRESS]',
  summary: "Show the thread's environment block: its stack limits and last error",
  async run(invocation) {
    requireWindows(invocation);
    const { session, position, print } = invocation;
    const args = await Arguments.of(invocation);
    const address = args.optionalExpression() ?? position.stack.thread.teb;
    args.end();
    const teb = tebAt(session.target, address);
    const self = teb.pointer('self');
    if (self === undefined) throw new MissingData(`The TEB at ${hex(address)}`, 'the PEB and TEBs');
    const width = session.target.cpu.pointerSize * 2;
    const pointer = (name: TebPointer): string => digitsOf(teb.pointer(name), width);
    const rows = {
      ExceptionList: pointer('exceptionList'),
      StackBase: pointer('stackBase'),
      StackLimit: pointer('stackLimit'),
      SubSystemTib: pointer('subSystemTib'),
      FiberData: pointer('fiberData'),
      ArbitraryUserPointer: pointer('arbitraryUserPointer'),
      Self: pointer('self'),
      EnvironmentPointer: pointer('environmentPointer'),
      ClientId: `${pointer('processId')} . ${pointer('threadId')}`,
      RpcHandle: pointer('rpcHandle'),
      'Tls Storage': pointer('tlsStorage'),
      'PEB Address': pointer('peb'),
      LastErrorValue: String(teb.number('lastError') ?? '?'),
      LastStatusValue: digitsOf(teb.number('lastStatus'), 1),
      'Count Owned Locks': String(teb.number('ownedLocks') ?? '?'),
      HardErrorMode: String(teb.number('hardErrorMode') ?? '?'),
    };
    print(`TEB at ${digitsOf(address, width)}`);
    for (const [label, text] of Object.entries(rows)) print(`    ${`${label}:`.padEnd(22)}${text}`);
    if (self !== address) print('Self is not the address of this block, so it is damaged or is no TEB.');
  },
};
