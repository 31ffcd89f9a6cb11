import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { realCrash } from '../../fixtures/fixtures';
import { debug } from '../../support/dap-client';
import { tempFolder } from '../../support/temp';

/** `@/` in a command, a file and the output stands for the folder that holds `files`. */
async function open(files: Record<string, string | Uint8Array> = {}) {
  const { dumpPath } = realCrash('o2', 'inline');
  const client = await debug({ dumpPath });
  const folder = tempFolder(files);
  const start = join(folder, 'x').slice(0, -1);
  const run = async (line: string) =>
    (await client.console(line.replaceAll('@/', start))).map((text) => text.replaceAll(start, '@/'));
  const read = (name: string, encoding: BufferEncoding = 'utf8') =>
    readFileSync(join(folder, name), encoding).replaceAll(start, '@/').split(/\r?\n/);
  return { client, dumpPath, folder, run, read };
}

const MASM = 'MASM - Microsoft Assembler expressions';

test.each([
  ['.echo a  b; .echo "c; d"', ['a  b', 'c; d']],
  ['.echo a; $$ note; .echo b; * note; .echo c', ['a', 'b']],
  ['.foreach /s (x "a b") {.echo x <${x}> xx (x)}', ['a <a> xx (x)', 'b <b> xx (x)']],
  ['.foreach /pS 2 /ps 1 (x {.echo a b c; .echo d e f}) { .echo x } .echo end', ['c', 'e', 'end']],
  ['.foreach /pS a /s (x "0 1 2 3 4 5 6 7 8 9 10") {.echo x}', ['10']],
  ['.foreach /s (x "a b") {.foreach /s (y "1 2") {.echo ${x}${y}}}', ['a1', 'a2', 'b1', 'b2']],
  ['.foreach /f (x "@/words") {.echo x; .echo -}', ['a;q', '-', '}', '-', '$<f', '-', '"b"', '-', '$&', '-']],
  [
    '.prefer_dml; .prefer_dml 1',
    ['DML versions of commands off by default', 'DML versions of commands stay off: output is plain text here'],
  ],
  [
    '.enable_unicode 0; .enable_unicode 1',
    ['USHORT pointers and arrays are still shown as numbers. For text, type du ADDRESS or ?? NAME,su'],
  ],
  ['.expr; .expr /s masm', [`Current expression evaluator: ${MASM}`, `Current expression evaluator: ${MASM}`]],
  ['n; n 16', ['base is 16', 'base is 16']],
  ['.logfile; .logclose', ['No log file open', 'No log file open']],
  ['.echo a; q; .echo b', ['a', 'quit:']],
  ['qq; .echo b', ['quit:']],
  ['qd; .echo b', ['quit:']],
  ['$<@/a;b', ['0:000> .echo a', 'a', '0:000> *note', '0:000> .echo b', 'b']],
  ['$$<@/fails; .echo c', ['0:000> .cls 1', 'fails:1: .cls takes no arguments.', '0:000> .echo b', 'b', 'c']],
  ['$><@/a;b', ['0:000> .echo a; * note; .echo b', 'a']],
  ['$$><@/block; .echo c', ['0:000> .foreach /s (x "a b") { .echo x; .echo - }', 'a', '-', 'b', '-', 'c']],
  ['$$>a<"@/with args" one "t w o"; .echo c', ['one, t w o, ${$arg3}', 'c']],
])('%s', async (line, output) => {
  const { run } = await open({
    words: 'a;q }\n$<f "b" $&',
    'a;b': '.echo a\n\n*note\n.echo b\n',
    fails: '.cls 1\n.echo b',
    block: '$$ a { in a comment\n.foreach /s (x "a b")\n{\n  .echo x\n  .echo -\n}\n',
    'with args': '.echo ${$arg1}, ${$arg2}, ${$arg3}',
  });
  expect(await run(line)).toEqual(output);
});

test.each([
  ['.foreach /s (x "q") {x}', /would be run as a command/],
  ['.foreach /s (x "q") {~*e x}', /would be run as a command/],
  ['.foreach /s (x "q") {.foreach (y {${x}}) {.echo y}}', /would be run as a command/],
  ['.foreach (x {.echo "1;q"}) {? x}', /only \.echo takes/],
  ['.foreach (x {.echo a}) {', /incomplete/],
  ['.foreach /z (x {.echo a}) {}', /no option \/z/],
  ['$<@/none', /There is no file/],
  ['$<@/binary', /not a text file/],
  ['$<@/', /not a file/],
  ['$$>a<@/self @/self', /runs itself/],
  ['.logopen @/self', /is not a log.*Delete it/],
  ['.logappend @/binary', /left as it is/],
  ['.logopen @/no/folder', /cannot be written/],
  ['.logopen /d', /no option \/d/],
  ['.expr /s c++', /always read MASM/],
  ['n 10', /always 16/],
  ['q + 1', /type \?\? q \+ 1/],
])('refuses %s', async (line, words) => {
  const { run, read } = await open({ binary: 'MDMP\0\0', self: '$$>a<"${$arg1}" "${$arg1}"' });
  await expect(run(line)).rejects.toThrow(words);
  expect([read('binary'), read('self')]).toEqual([['MDMP\0\0'], ['$$>a<"${$arg1}" "${$arg1}"']]);
});

test.each([
  ['UTF-8 with a mark', Buffer.from('\ufeff.echo é\r\n.echo b\r\n')],
  ['UTF-16', Buffer.from('\ufeff.echo é\r\n.echo b', 'utf16le')],
  ['Latin-1 with Ctrl-Z', Buffer.from('.echo é\r.echo b\r\x1a', 'latin1')],
])('reads a script in %s', async (_, script) => {
  expect(await (await open({ script })).run('$$>a<"@/script"')).toEqual(['é', 'b']);
});

test('a log gets commands and output, and may be added to or replaced', async () => {
  const { run, read } = await open();
  const opened = "Opened log file '@/log'";
  const closing = 'Closing open log file @/log';
  expect(await run('.logopen @/log; .logfile')).toEqual([opened, "Log '@/log' open"]);
  expect(await run('.echo a; .logclose')).toEqual(['a', closing]);
  await run('.logappend @/log; .logclose');
  expect(read('log')).toEqual([
    opened,
    "Log '@/log' open",
    '0:000> .echo a; .logclose',
    'a',
    closing,
    opened,
    closing,
    '',
  ]);
  await run('.logopen /u "@/log"; .logclose');
  expect(read('log', 'utf16le')).toEqual([`\ufeff${opened}`, closing, '']);
});

test('.logopen /t puts the process and the time in the name', async () => {
  const { run, folder } = await open();
  await run('.logopen /t @/log.txt; .logclose');
  expect(readdirSync(folder).join()).toMatch(/^log_[\da-f]{4,}_\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d-\d{3}\.txt$/);
});

test('no log is written over the dump', async () => {
  const { run, dumpPath } = await open();
  for (const name of ['.logopen', '.logappend'])
    await expect(run(`${name} ${dumpPath}`)).rejects.toThrow(/left as it is/);
});

test('.cls drops what was printed, and .echotime tells the time', async () => {
  const [line, ...more] = await (await open()).run('.echo a; .cls; .echotime');
  expect(line?.replace('\x1b[2J', '')).toMatch(
    /^Debugger \(not debuggee\) time: \w{3} \w{3} [ \d]\d [\d:.]{12} \d{4} \(UTC \+ 0:00\)$/,
  );
  expect(more).toEqual([]);
});
