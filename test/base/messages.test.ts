import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { hex, hexDigits } from '../../src/base/address';
import { assert, FormatError, InputError, messageOf, orWarn, systemCodeOf } from '../../src/base/errors';
import { fileNameOf, plural, printable } from '../../src/base/text';

const throwing = (error: unknown) => () => {
  throw error;
};

describe('orWarn', () => {
  it('passes a value on in silence', () => {
    expect(
      orWarn(
        () => expect.unreachable(),
        'The list',
        () => 0,
      ),
    ).toBe(0);
  });

  it.each([
    [new FormatError('the table is cut short'), 'The list could not be read: the table is cut short.'],
    [new InputError('It is gone.', 'Check the path.'), 'The list could not be read: It is gone. Check the path.'],
  ])('turns bad input into one sentence', (error, sentence) => {
    const warn = vi.fn();
    expect(orWarn(warn, 'The list', throwing(error))).toBeUndefined();
    expect(warn.mock.calls).toEqual([[sentence]]);
  });

  it('lets a fault of ours through', () => {
    expect(() => orWarn(vi.fn(), 'The list', () => assert(false, 'a thread has an id'))).toThrow(
      'Internal error: a thread has an id',
    );
  });
});

it('gives the message and the system code of anything thrown', () => {
  const failure = Object.assign(new Error('no such file'), { code: 'ENOENT' });
  expect([failure, 'text'].map(messageOf)).toEqual(['no such file', 'text']);
  expect([failure, new Error('plain'), null].map(systemCodeOf)).toEqual(['ENOENT', undefined, undefined]);
});

it('writes all 64 bits in hex, padded and never cut', () => {
  expect([hex(2n ** 64n - 1n), hex(0xab, 4), hexDigits(0x12345, 2)]).toEqual(['0xffffffffffffffff', '0x00ab', '12345']);
});

it('takes the file name from a path of any system', () => {
  expect(['C:\\a/b\\c.dll', '/a\\b/c.so', 'c'].map(fileNameOf)).toEqual(['c.dll', 'c.so', 'c']);
});

it('escapes what could move the cursor or turn text round, and keeps the rest', () => {
  expect(printable('a\x1b[2J\n\x9b\u202e熄é')).toBe('a\\x1b[2J\\x0a\\x9b\\u202e熄é');
  fc.assert(fc.property(fc.string({ unit: 'binary-ascii' }), (text) => /^[ -~]*$/.test(printable(text))));
});

it('counts in words', () => {
  expect([0, 1, 2].map((count) => plural(count, 'frame'))).toEqual(['0 frames', '1 frame', '2 frames']);
});
