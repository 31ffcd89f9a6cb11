import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { debugProgram, words } from './commands/x86-program';

const PAGE = readFileSync(new URL('../../docs/smashed-stack.md', import.meta.url), 'utf8');
const PROMPT = '0:000> ';
const OVERRUN = 0x41414141;

/** The x86 fixture's `chain` scenario as llvm-objdump shows it, just after `store` has returned to what an overrun left. */
const STACK = [
  [OVERRUN, OVERRUN, OVERRUN], // store's arguments, and the ESI that chainInner saved
  [0x19ff58, 0x401080, 42], // chainInner's frame
  [21, 0x19ff64, 0x40109a, 21], // chainOuter's
  [0x19ff70, 0x401714], // chain's
  [0, 0, 0], // main's
].flat();

test("the page's transcript is what the console prints", async () => {
  const { ask } = await debugProgram('x86', {
    cpu: 'x86',
    threads: [
      {
        registers: { eip: OVERRUN, ebp: OVERRUN, esi: OVERRUN, edi: OVERRUN },
        stack: { address: 0x19ff3c, bytes: words(...STACK) },
      },
    ],
    exception: { parameters: [8, OVERRUN] },
  });
  const blocks = [...PAGE.matchAll(/^```.*\n([^]*?)\n```$/gm)];
  const exchanges = blocks.flatMap(([, block = '']) => `\n${block}`.split(`\n${PROMPT}`).slice(1));
  expect(exchanges.length).toBeGreaterThan(5);
  for (const exchange of exchanges) {
    const [command = '', ...shown] = exchange.split('\n');
    const printed = (await ask(command)).map((row) => row.replace('FOLDER/', 'C:\\dumps\\').trimEnd());
    expect.soft(printed, command).toEqual(shown);
  }
});
