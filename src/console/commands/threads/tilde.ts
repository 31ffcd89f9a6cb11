import { hexDigits } from '../../../base/address';
import { InputError } from '../../../base/errors';
import { printable } from '../../../base/text';
import type { Command } from '../../command';
import { formatPointer } from '../../format';

export const listThreads: Command = {
  names: ['~'],
  usage: '~',
  summary: 'List the threads. A dot marks the current one, and # the one that crashed',
  run({ args, session, position, print }) {
    if (args !== '' && args !== '*')
      throw new InputError('~ takes no arguments.', 'Select a thread in the Call Stack.');
    const { threads, exception, process } = session.target;
    const processId = process.id === undefined ? '?' : hexDigits(process.id);
    for (const thread of threads) {
      const mark = thread === position.stack.thread ? '.' : thread === exception?.thread ? '#' : ' ';
      const teb = thread.teb === 0n ? '' : ` Teb: ${formatPointer(session, thread.teb)}`;
      const name = thread.name === undefined ? '' : ` "${printable(thread.name)}"`;
      print(`${mark}${String(thread.index).padStart(3)}  Id: ${processId}.${hexDigits(thread.id)}${teb}${name}`);
    }
  },
};
