import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const CRASH = Buffer.from('MDMP' + Array.from({ length: 6000 }, (_, i) => `stack slot ${i % 97}\n`).join(''));
export const NOTES = Buffer.from('It crashed.\n');

export function fixturePath(name: string) {
  return join(import.meta.dirname, '../../fixtures/archives', name);
}

export function fixture(name: string) {
  return readFileSync(fixturePath(name));
}
