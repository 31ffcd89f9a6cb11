import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/console/commands';
import { parseCommand, splitAtSeparator } from '../../src/console/lookup';
import { refusalOfCommand } from '../../src/console/unsupported';
import { lineOf, programPath, realCrash } from '../fixtures/fixtures';
import { expectedFrames, valuesCrash } from '../fixtures/values/values';
import { debug } from '../support/dap-client';
import { CONTROL_CHARACTER, ESCAPES_DUMP, synthetic } from '../support/dumps';
import { tempFolder } from '../support/temp';

/** A frame of values.cpp with variables named `a` to `l`. */
async function amongLetters() {
  const client = await debug(valuesCrash('o0'));
  return { client, frameId: (await client.frame(expectedFrames().indexOf('withSpills'))).id };
}

test('every name in the table leads to its own command, and none is also refused', () => {
  for (const command of COMMANDS) {
    for (const name of command.names) {
      expect([name, parseCommand(`${name} `, COMMANDS)?.command.usage]).toEqual([name, command.usage]);
      expect([name, refusalOfCommand(name)]).toEqual([name, undefined]);
    }
  }
});

test('.help lists every command, and gives the usage of one', async () => {
  const client = await debug(synthetic({}));
  const words = (await client.console('.help')).join(' ').split(/\s+/);
  expect(words).toEqual(expect.arrayContaining(COMMANDS.flatMap(({ names }) => names)));
  expect(await client.console('.help .help')).toEqual([
    '.help [COMMAND]',
    '  List the commands, or show how one is used.',
  ]);
});

test('a semicolon in quotes or braces separates nothing', () => {
  expect(splitAtSeparator('.echo "a;b" {c;d} \';\'; k')).toEqual(['.echo "a;b" {c;d} \';\'', ' k']);
  fc.assert(fc.property(fc.string(), (text) => [text, `${text};`].includes(splitAtSeparator(text).join(';'))));
});

test('a command wins over a variable of its name, and says how to reach that', async () => {
  const { client, frameId } = await amongLetters();
  expect((await client.console('k', frameId)).at(-1)).toContain('?? k');
  expect((await client.console('?? k', frameId)).join()).toMatch(/\b(0n)?21$/);
  expect(await client.console('-exec .echo hi', frameId)).toEqual(['hi']);
  expect(await client.console('`.echo hi', frameId)).toEqual(['hi']);
});

test("a variable wins over a command that is not here, and C++ may start with a command's name", async () => {
  const { client, frameId } = await amongLetters();
  expect(await client.console('g', frameId)).toEqual(['17']);
  expect(await client.console('a + b; g_point', frameId)).toEqual(['3', '{x=3, y=4}']);
  await expect(client.console('r->x', frameId)).rejects.toThrow('"r"');
});

test.each([
  ['g', 'g needs a live process'],
  ['bp game!tick', 'bp needs a live process'],
  ['!heap -s', "!heap is WinDbg's"],
  ['!process 0 0', 'kernel debugging'],
  ['.exrc', /Did you mean "\.(ecxr|excr|exr)"/],
  ['!pbe', 'Did you mean "!peb"'],
  ['vertargte', 'Did you mean "vertarget"'],
  ['1 +', 'column'],
])('%s is refused with the reason', async (line, words) => {
  await expect((await debug(synthetic({}))).console(line)).rejects.toThrow(words);
});

test('what earlier commands printed is kept when a later one fails', async () => {
  const client = await debug(synthetic({}));
  await expect(client.console('.echo first; .frob; .echo last')).rejects.toThrow('.frob');
  expect(client.output).toMatch(/first\n$/);
});

test('the console follows the selection when that moves, and says where it is when the selection does not follow', async () => {
  const client = await debug(realCrash('o0', 'chain'));
  const [top, second] = await client.frames();
  const current = async (frameId?: number) => (await client.console('.frame', frameId)).join('\n');
  expect(await current(second?.id)).toMatch(/^01 .*chainInner/);
  await client.console('.frame 2', second?.id);
  expect(client.events('dumpdbg/selectFrame')).toEqual([{ threadId: client.threadId, frameIndex: 2 }]);
  expect(await current(second?.id)).toMatch(/^02 .*chainOuter[^]*The console is at thread 0, frame 2/);
  expect(await current()).toMatch(/^02 /);
  expect(await current(top?.id)).toMatch(/^00 [^\n]*store[^\n]*$/);
});

test('~Ns selects that thread in the editor', async () => {
  const client = await debug(
    synthetic({ threads: [1, 2].map((id) => ({ id, registers: { rip: 0x401000 } })), exception: {} }),
  );
  await client.console('~1s');
  await client.console('~0s');
  expect(client.events('stopped').map(({ threadId, reason }) => [threadId, reason])).toEqual([
    [1, 'exception'],
    [2, 'pause'],
    [1, 'exception'],
  ]);
});

test('a line that names a source place links to it', async () => {
  const client = await debug(realCrash('o0', 'chain'));
  await client.console('k 1');
  expect(client.events('output').filter(({ source }) => source)).toMatchObject([
    { source: { path: programPath('app.cpp') }, line: lineOf('app.cpp', 'store') },
  ]);
});

test('long output can be cancelled', async () => {
  const client = await debug(synthetic({}));
  const seen = client.events('output').length;
  const answer = client.send('evaluate', { expression: 'db 0 L?f00000', context: 'repl' });
  const requestId = client.lastSeq;
  await client.event('output', seen + 1);
  await client.request('cancel', { requestId });
  expect(await answer).toMatchObject({ success: false, message: 'cancelled' });
});

test('completes commands, and symbols after one', async () => {
  const client = await debug(valuesCrash('o0'));
  const labels = async (text: string) =>
    (await client.request('completions', { text, column: text.length + 1 })).targets.map(({ label, start }) => [
      label,
      start,
    ]);
  expect(await labels('k; .ecx')).toEqual([['.ecxr', 4]]);
  expect(await labels('dt -r values!g_heapP')).toEqual([['g_heapPoint', 14]]);
});

test("a dump's control characters never reach the console", async () => {
  const client = await debug(synthetic(ESCAPES_DUMP));
  const lines = await client.console('~; lm; lmv; k; .exr -1; .lastevent; vertarget; |');
  expect(lines.join('') + client.output.replaceAll('\n', '')).not.toMatch(CONTROL_CHARACTER);
});

test('initCommands find a script from cwd', async () => {
  const cwd = tempFolder({ 'start.wds': '.echo from the script' });
  expect((await debug({ ...synthetic({}), cwd, initCommands: ['$$><start.wds'] })).output).toContain(
    'from the script\n',
  );
});
