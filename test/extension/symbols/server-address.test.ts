import { describe, expect, it } from 'vitest';
import { originsIn, serverProblem, withEntry } from '../../../src/extension/symbols/server-address';

describe("a symbol server's address", () => {
  it.each(['example.com', 'ftp://example.com', 'https://me:secret@example.com', 'https://example.com/a;b'])(
    'cannot be %s',
    (typed) => {
      expect(serverProblem(typed)).toBeDefined();
    },
  );

  it('may have spaces around it', () => {
    expect(serverProblem(' https://example.com/symbols ')).toBeUndefined();
  });

  it('is found in a chain of stores', () => {
    expect(originsIn('C:\\out;srv*C:\\cache*https://example.com:8443/a')).toEqual(['https://example.com:8443']);
  });

  it('is appended to a symbol path once', () => {
    expect([withEntry(undefined, 'b'), withEntry('a;', 'b'), withEntry('b;a', 'b')]).toEqual(['b', 'a;b', 'b;a']);
  });
});
