import { randomUUID } from 'node:crypto';
import { closeSync, existsSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { hexDigits, type Address, type AddressRange } from '../../../base/address';
import { InputError, systemCodeOf } from '../../../base/errors';
import type { Command, Invocation } from '../../command';
import { formatPointer } from '../../format';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';
import { chunksOf } from './chunks';

const USAGE = '.writemem FILE RANGE';

export const writeMemory: Command = {
  names: ['.writemem'],
  usage: USAGE,
  summary: 'Save a range of memory to a new file',
  async run(invocation) {
    const args = await Arguments.of(invocation);
    const name = args.take(/^(?:"[^"\0]+"|[^\s"\0]+)/)?.replaceAll('"', '');
    const range = name === undefined || args.atEnd ? undefined : args.rangeFrom(args.expression(), 1);
    if (name === undefined || !range) throw new InputError('.writemem needs a file and a range.', `Write ${USAGE}.`);
    args.end();
    const path = resolve(invocation.state.folder, name);
    if (existsSync(path)) throw alreadyThere(path);
    try {
      await writeWhole(path, { start: range.start, end: range.start + range.count }, invocation);
    } catch (error) {
      const code = error instanceof InputError ? undefined : systemCodeOf(error);
      if (code === undefined || invocation.signal?.aborted) throw error;
      if (code === 'EEXIST') throw alreadyThere(path);
      throw new InputError(`${path} could not be written (${code}).`, 'Choose a folder that you can write to.');
    }
    invocation.print(`Writing ${hexDigits(range.count)} bytes to ${path}.`);
  },
};

function alreadyThere(path: string): InputError {
  return new InputError(`${path} already exists.`, 'Delete it first, or choose another name.');
}

async function writeWhole(path: string, range: AddressRange, invocation: Invocation): Promise<void> {
  const partial = join(dirname(path), `.${randomUUID()}.partial`);
  const descriptor = openSync(partial, 'wx');
  try {
    await copy(range, descriptor, invocation).finally(() => closeSync(descriptor));
    // A rename replaces whatever has got the name meanwhile, so the name is claimed first.
    closeSync(openSync(path, 'wx'));
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

async function copy(range: AddressRange, descriptor: number, { session, turn }: Invocation): Promise<void> {
  let next: Address = range.start;
  for (const { address, bytes } of chunksOf(session.target.memory, range, 0)) {
    if (address !== next) break;
    writeFileSync(descriptor, bytes);
    next += BigInt(bytes.length);
    await turn();
  }
  if (next === range.end) return;
  const what = `Nothing was written: after ${hexDigits(next - range.start)} bytes, the memory at ${formatPointer(session, next)}`;
  throw new MissingData(what, 'memory outside the stacks');
}
