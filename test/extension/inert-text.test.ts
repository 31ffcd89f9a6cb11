import fc from 'fast-check';
import { expect, it } from 'vitest';
import { inert } from '../../src/extension/inert-text';

it('leaves no link or icon in foreign text', () => {
  const pieces = fc.array(fc.constantFrom('[', ']', '(', ')', '$', 'command:a', '\n', '\\'));
  fc.assert(fc.property(pieces, (parts) => !/\]\(|\$\(|\n/.test(inert(parts.join('')))));
});

it('leaves an ordinary path as it is', () => {
  expect(inert('C:\\Program Files (x86)\\a[1].cpp')).toBe('C:\\Program Files (x86)\\a[1].cpp');
});
