import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findStackPointer, readBytes, resolveAddress } from '../../src/extension/memory-reader';

const BASE = 0xffff_8000_0000_0000n;

/** Answers as the protocol says: a run of data, then the length of the gap after it. */
const holding = (memory: (number | null)[]) => ({
  async customRequest(_command, { memoryReference, count }) {
    const rest = memory.slice(Number(BigInt(memoryReference) - BASE)).slice(0, count);
    const data = rest.includes(null) ? rest.slice(0, rest.indexOf(null)) : rest;
    const next = rest.slice(data.length).findIndex((byte) => byte !== null);
    return {
      data: Buffer.from(data).toString('base64'),
      unreadableBytes: next < 0 ? rest.length - data.length : next,
    };
  },
});

const knowing = (references: Record<string, string | undefined>) => ({
  async customRequest(_command, { expression }) {
    if (!(expression in references)) throw new Error(`${expression} is unknown.`);
    return { memoryReference: references[expression] };
  },
});

describe('reading memory', () => {
  it('puts every byte and gap in its place', () =>
    fc.assert(
      fc.asyncProperty(fc.array(fc.option(fc.nat(255), { freq: 2 }), { maxLength: 64 }), async (memory) => {
        expect(await readBytes(holding(memory), BASE, memory.length)).toEqual(memory);
      }),
    ));

  it('ends when the adapter has no more', async () => {
    expect(await readBytes(holding([7]), BASE, 3)).toEqual([7, null, null]);
  });
});

describe('the address box', () => {
  const adapter = knowing({ rsp: '0x5f284fed40', face: '0x10', count: undefined });

  it.each([
    ['1000', 0x1000n],
    [' 0XFF ', 0xffn],
    ['00007ff7`021bb8a9', 0x7ff7021bb8a9n],
    ['ffffffffffffffff', 2n ** 64n - 1n],
    ['rsp', 0x5f284fed40n],
    ['face', 0x10n],
  ])('takes %s', async (typed, address) => {
    expect(await resolveAddress(adapter, typed)).toBe(address);
  });

  it.each([
    ['', /Type a hex address/],
    ['10000000000000000', /too large/],
    ['count', /count gives no address/],
    ['nothing', /nothing is unknown/],
  ])('refuses "%s"', async (typed, message) => {
    await expect(resolveAddress(adapter, typed)).rejects.toThrow(message);
  });

  it("starts at the CPU's own stack pointer", async () => {
    expect(await findStackPointer(knowing({ '@esp': '0x10', '@sp': '0x10' }))).toBe('@esp');
    expect(await findStackPointer(knowing({}))).toBeUndefined();
  });
});
