import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bufferSource } from '../../../src/base/byte-source';
import { peFromFile } from '../../../src/formats/pe/pe-image';
import type { FunctionTable } from '../../../src/symbols/module-symbols';

export interface Instruction {
  readonly mnemonic: string;
  readonly operands: string[];
  readonly next: bigint;
}

export const fixture = (name: string) => readFileSync(join(__dirname, '../../fixtures/unwind', name));

export function tableOf(file: Buffer) {
  const image = peFromFile(bufferSource(file));
  const table: FunctionTable = { ...image.directory('exceptions')!, read: image.read };
  return { base: image.imageBase, table, sections: image.sections };
}

/** Reads llvm-objdump's disassembly. */
export function parseListing(text: string) {
  const labels = new Map<string, bigint>();
  const code = new Map<bigint, Instruction>();
  let last: { next: bigint } | undefined;
  for (const line of text.split('\n')) {
    const label = /^(\w+) <(.+)>:/.exec(line);
    if (label) labels.set(label[2], BigInt(`0x${label[1]}`));
    const match = /^ *([0-9a-f]+):\s+(?:rep\s+)?(\S+)\s*([^<]*)/.exec(line);
    if (!match) continue;
    const address = BigInt(`0x${match[1]}`);
    if (last) last.next = address;
    const operands = match[3].trim().split(/, (?![^[]*\])/);
    code.set(address, (last = { mnemonic: match[2], operands, next: 0n }));
  }
  return { labels, code };
}

export function loadImage(name: string) {
  const { labels, code } = parseListing(fixture(`${name}.code.txt`).toString());
  const image = tableOf(fixture(`${name}.dll`));
  /** The address of a function's instruction number `index`, or of its first with that mnemonic. */
  const addressOf = (label: string, which: number | string = 0) => {
    let address = labels.get(label)!;
    for (let index = 0; index !== which && code.get(address)!.mnemonic !== which; index++) {
      address = code.get(address)!.next;
    }
    return address;
  };
  return { ...image, labels, code, addressOf };
}

/** The table as a PDB has it: the records without the code. */
export function withoutCode({ table, sections }: ReturnType<typeof tableOf>): FunctionTable {
  const isCode = (rva: number) => sections.some((s) => s.executable && rva >= s.rva && rva < s.rva + s.size);
  return { ...table, read: (rva, length) => (isCode(rva) ? Buffer.alloc(0) : table.read(rva, length)) };
}
