import { criticalSectionAt, DEBUG_INFO, SECTION, type CriticalSection } from '../../analysis/hang/critical-section';
import { knownSections } from '../../analysis/hang/known-sections';
import { hex, hexDigits } from '../../base/address';
import { InputError } from '../../base/errors';
import { Structure } from '../../target/structure';
import type { Command, Invocation } from '../command';
import { Arguments } from '../masm/arguments';
import { howToKeep, MissingData } from '../missing-data';

const locks: Command = {
  names: ['!locks'],
  usage: '!locks [-v]',
  summary: 'List the critical sections that are held, or with -v all that are found',
  async run(invocation) {
    const { args, session, print } = invocation;
    if (!/^(?:-v)?$/.test(args)) throw new InputError(`!locks has no option ${args}.`, 'It has -v.');
    await forEachSection(invocation, (section) => {
      if (!section.isLocked && args === '') return;
      const { address, lockCount, waiterCount, record } = section;
      const row = (label: string, value: string): void => print(`${label.padEnd(19)}${value}`);
      const count = (value: number | undefined): string => (value === undefined ? '?' : hexDigits(value));
      print(
        `CritSec ${session.nameAt(address) ?? ''} at ${session.formatAddress(address).slice(2)}`.replace('  ', ' '),
      );
      if (lockCount < -1) row('WaiterWoken', lockCount & 2 ? 'No' : 'Yes');
      row('LockCount', section.isLocked ? String(lockCount < 0 ? waiterCount : lockCount) : 'NOT LOCKED');
      row('RecursionCount', String(section.recursionCount));
      row('OwningThread', hexDigits(section.ownerId));
      row('EntryCount', count(record?.integer(DEBUG_INFO.entryCount, 4)));
      row('ContentionCount', count(record?.integer(DEBUG_INFO.contentionCount, 4)));
      if (section.isLocked) print('*** Locked');
      print('');
    });
  },
};

const criticalSections: Command = {
  names: ['!cs'],
  usage: '!cs [-l | ADDRESS]',
  summary: 'Show one critical section, all that are found, or with -l those that are held',
  async run(invocation) {
    const { args, session } = invocation;
    if (args === '' || args === '-l') {
      return forEachSection(invocation, (section) => {
        if (section.isLocked || args === '') printSection(invocation, section);
      });
    }
    if (args.startsWith('-')) throw new InputError(`!cs has no option ${args}.`, 'It takes -l or an address.');
    const parsed = await Arguments.of(invocation);
    const address = parsed.expression();
    parsed.end();
    const section = criticalSectionAt(session.target, address);
    if (section) {
      printSection(invocation, section);
      return;
    }
    const fields = new Structure(session.target, address);
    const shown = session.formatAddress(address);
    if ([SECTION.debugInfo, SECTION.spinCount].some((field) => fields.pointer(field) === undefined)) {
      throw new MissingData(`The memory at ${shown}`, 'memory outside the stacks');
    }
    throw new InputError(
      `${shown} holds no sound critical section.`,
      'It may be deleted, overwritten or never set up.',
    );
  },
};

export const LOCK_COMMANDS: readonly Command[] = [locks, criticalSections];

async function forEachSection(invocation: Invocation, show: (section: CriticalSection) => void): Promise<void> {
  const { session, print, turn } = invocation;
  if (session.target.system.family !== 'windows') {
    throw new InputError(
      "Critical sections are Windows', and this dump is of another system.",
      'Type ~*k for the stacks.',
    );
  }
  const { sections, hasSystemList } = await knownSections(session.scene, turn);
  for (const section of sections) {
    await turn();
    show(section);
  }
  print(`Scanned ${sections.length} critical sections`);
  if (hasSystemList) return;
  print("The system's list of them is not in the dump, so others may be held.");
  if (sections.length === 0) print(howToKeep('memory outside the stacks'));
}

function printSection({ session, print }: Invocation, section: CriticalSection): void {
  const row = (label: string, value: string): void => print(`${label.padEnd(19)}= ${value}`);
  const name = session.nameAt(section.address);
  print('-'.repeat(41));
  row('Critical section', `${session.formatAddress(section.address)}${name === undefined ? '' : ` (${name})`}`);
  row('DebugInfo', session.formatAddress(section.debugInfo));
  print(section.isLocked ? 'LOCKED' : 'NOT LOCKED');
  if (section.isLocked) {
    const { lockCount, waiterCount } = section;
    row('LockCount', hex(lockCount < 0 ? waiterCount : lockCount));
    if (lockCount < 0) row('WaiterWoken', lockCount & 2 ? 'No' : 'Yes');
    row('OwningThread', session.formatAddress(BigInt(section.ownerId)));
    row('RecursionCount', hex(section.recursionCount));
  }
  row('LockSemaphore', `0x${hexDigits(section.lockSemaphore).toUpperCase()}`);
  row('SpinCount', session.formatAddress(section.spinCount));
}
