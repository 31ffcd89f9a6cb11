import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Session } from '../../src/session/session';
import { fixturePath } from '../fixtures/fixtures';
import { buildContext } from '../fixtures/synth/contexts';
import { synthetic } from '../support/dumps';
import { tempFolder } from '../support/temp';

const fixture = (name: string) => readFileSync(fixturePath('runtime', name));
const DUMPS: Record<string, string> = JSON.parse(brotliDecompressSync(fixture('dumps.json.br')).toString());

async function diagnosisOf(options: { dumpPath: string }) {
  const session = await Session.open(options);
  try {
    return await session.diagnosis();
  } finally {
    session.close();
  }
}

function realFailure(scenario: string) {
  const folder = tempFolder({
    'crash.dmp': Buffer.from(DUMPS[scenario] ?? '', 'hex'),
    'failures.exe': gunzipSync(fixture('failures.exe.gz')),
    'failures.pdb': gunzipSync(fixture('failures.pdb.gz')),
  });
  return { dumpPath: join(folder, 'crash.dmp') };
}

test.each([
  ['throwError', 'cpp-exception', /`ConfigError`.*`throwError`.*"no such key"/],
  ['throwNumber', 'cpp-exception', /`int`.*`throwNumber`/],
  ['throwComError', 'cpp-exception', /`_com_error`.*E_ACCESSDENIED/],
  ['promiseNotToThrow', 'cpp-exception', /`throwError`/],
  ['throwBadAlloc', 'out-of-memory', /`throwBadAlloc`/],
  ['exhaustHeap', 'out-of-memory', /`exhaustHeap`/],
  ['callTerminate', 'terminate', /`callTerminate`/],
  ['callAbort', 'abort', /`abort`/],
  ['abortInCatch', 'abort', /`abortInCatch`/],
  ['checkCount', 'assertion', /`checkCount`/],
  ['constructCircle', 'pure-virtual-call', /`Shape::prepare`/],
  ['copyToNull', 'invalid-parameter', /`copyToNull`/],
  ['overrun', 'buffer-overrun', /`overrun`/],
  ['breakHere', 'breakpoint', /`breakHere`/],
  ['waitAfterRecovery', 'no-exception', /no exception/],
  ['raiseOwnCode', 'unknown', /`raiseOwnCode`/],
])('the real failure %s is diagnosed as %s', async (scenario, kind, summary) => {
  const { cause } = await diagnosisOf(realFailure(scenario));
  expect(cause).toMatchObject({ kind, summary: expect.stringMatching(summary) });
});

test.each([
  [0xc0000374, [], 'heap-corruption', /corrupt/],
  [0xc0000409, [], 'buffer-overrun', /overrun/],
  [0xc0000409, [3], 'fast-fail', /CORRUPT_LIST_ENTRY/],
  [0xc0000409, [5], 'invalid-parameter', /invalid parameter/],
  [0xc0000409, [7], 'abort', /abort/],
  [0xc0000008, [], 'invalid-handle', /handle/],
  [0xe0000008, [4096], 'out-of-memory', /4,096 bytes/],
  [0xe0434352, [0x80070005], 'managed-exception', /E_ACCESSDENIED/],
  [0x0517a7ed, [], 'no-exception', /on request/],
])('the exception %i with parameters %j is diagnosed as %s', async (code, parameters, kind, summary) => {
  const { cause } = await diagnosisOf(synthetic({ exception: { code, parameters } }));
  expect(cause).toMatchObject({ kind, summary: expect.stringMatching(summary) });
});

/** A filter called `abort`. Above it lie the record and context of a write to address 8, as the dispatcher leaves them. */
function abortAboveFault(pointers: 'in place' | 'overwritten') {
  const [STACK, RECORD, CONTEXT, FAULT] = [0x20000, 0x100, 0x200, 0x401234];
  const bytes = Buffer.alloc(0x1000);
  const put = (offset: number, ...words: number[]) =>
    words.forEach((word, index) => bytes.writeBigUInt64LE(BigInt(word), offset + 8 * index));
  if (pointers === 'in place') put(0x40, STACK + RECORD, STACK + CONTEXT);
  put(RECORD, 0xc0000005, 0, FAULT, 2, 1, 8);
  buildContext('x64', { rip: FAULT, rsp: STACK + 0x800 }).copy(bytes, CONTEXT);
  return synthetic({
    threads: [{ registers: { rip: 0x700101 }, stack: { address: STACK, bytes } }],
    modules: [
      { path: 'C:\\game.exe', base: 0x400000 },
      { path: 'C:\\Windows\\System32\\ucrtbase.dll', base: 0x700000 },
    ],
    exception: { code: 0xc0000409, parameters: [7] },
  });
}

test('the exception that a filter was handling is found on the stack, and a leftover one is not', async () => {
  const { cause, signature } = await diagnosisOf(abortAboveFault('in place'));
  expect(cause.evidence[0]).toContain('found on the stack');
  expect(signature).toBe('null-pointer | game.exe+0x1234');
  expect((await diagnosisOf(abortAboveFault('overwritten'))).cause.kind).toBe('abort');
});
