import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Session } from '../../src/session/session';
import { fixturePath } from '../fixtures/fixtures';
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
