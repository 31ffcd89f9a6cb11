import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const column = (file: string, index: number) =>
  readFileSync(new URL(`../../src/target/error-codes/${file}`, import.meta.url), 'utf8')
    .split(/\r?\n/)
    .slice(1, -1)
    .map((line) => line.split(' ')[index]);

it('has a code for the name of every message', () => {
  const names = new Set([...column('names.txt', 2), ...column('more-names.txt', 2)]);
  expect(column('messages.txt', 0).filter((name) => !names.has(name))).toEqual([]);
});
