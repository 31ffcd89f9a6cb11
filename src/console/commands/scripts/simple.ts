import type { Command } from '../../command';
import { refuseArguments, unquoted } from './words';

export const SIMPLE_COMMANDS: readonly Command[] = [
  {
    names: ['.echo'],
    usage: '.echo TEXT',
    summary: 'Print text, which may hold a ; if it is in quotes',
    run: ({ args, print }) => print(unquoted(args)),
  },
  {
    names: ['*'],
    // `*p` is C++.
    pattern: /^\*+(?=\s|$|[-=]{2})/,
    extent: 'line',
    usage: '* TEXT',
    summary: 'A comment, to the end of the line',
    run: () => undefined,
  },
  {
    names: ['$$'],
    pattern: /^\$\$/,
    usage: '$$ TEXT',
    summary: 'A comment, to the next ;',
    run: () => undefined,
  },
  {
    names: ['.cls'],
    usage: '.cls',
    summary: 'Clear the console',
    run(invocation) {
      refuseArguments(invocation);
      invocation.clear();
    },
  },
  {
    names: ['q', 'qq', 'qd'],
    usage: 'q',
    summary: 'End the session',
    run(invocation) {
      refuseArguments(invocation);
      invocation.print('quit:');
      invocation.state.hasQuit = true;
    },
  },
];
