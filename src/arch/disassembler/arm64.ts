import { hex, type Address } from '../../base/address';
import { addressOperand, ARM64_INSTRUCTION_SIZE, type Disassembler } from './instruction';

/** The part of Capstone's binding that is used here. The package ships no types. */
interface CapstoneModule {
  readonly ARCH_ARM64: number;
  readonly MODE_LITTLE_ENDIAN: number;
  readonly Capstone: new (architecture: number, mode: number) => CapstoneHandle;
}

interface CapstoneHandle {
  /** Unlike `disasm`, this does not throw on invalid bytes. It frees what it allocates. */
  disasm_iter(bytes: Uint8Array, address: Address, visit: (decoded: Decoded) => void): number;
}

interface Decoded {
  readonly mnemonic: string;
  readonly op_str: string;
}

type LoadCapstone = (options: { locateFile(): string; print(): void; printErr(): void }) => Promise<CapstoneModule>;

const BRANCH = /^(?:bl?|bc?\.\w+|[ct]bn?z)$/;
const LITERAL_LOAD = /^(?:adr|ldr|ldrsw|prfm)$/;
const LAST_IMMEDIATE = /#(-?)(0x[\da-f]+|\d+)$/;

export async function loadArm64Disassembler(): Promise<Disassembler> {
  const load = require('@alexaltea/capstone-js') as LoadCapstone;
  const capstone = await load({
    locateFile: () => require.resolve('@alexaltea/capstone-js/dist/capstone.wasm'),
    // Standard output carries the debug protocol.
    print: () => undefined,
    printErr: () => undefined,
  });
  const handle = new capstone.Capstone(capstone.ARCH_ARM64, capstone.MODE_LITTLE_ENDIAN);

  return {
    decode(code, address, nameOf) {
      const bytes = code.subarray(0, ARM64_INSTRUCTION_SIZE);
      const decoded = decodeOne(handle, bytes, address);
      if (decoded === undefined) return undefined;
      const { mnemonic } = decoded;
      const operands = decoded.op_str.replaceAll(', ', ',');
      const endingWith = (text: string): string => operands.replace(LAST_IMMEDIATE, () => text);
      const head = { address, bytes, mnemonic };
      const last = lastImmediateOf(operands);
      if (last === undefined) return { ...head, operands };
      if (BRANCH.test(mnemonic)) return { ...head, operands: endingWith(addressOperand(last, nameOf)), target: last };
      // A page's address is only half of a symbol's, so its name would mislead.
      if (mnemonic === 'adrp') return { ...head, operands: endingWith(hex(last)) };
      const isLiteral = LITERAL_LOAD.test(mnemonic) && !operands.includes('[');
      return { ...head, operands: isLiteral ? endingWith(addressOperand(last, nameOf)) : operands };
    },
  };
}

function decodeOne(handle: CapstoneHandle, bytes: Buffer, address: Address): Decoded | undefined {
  let found: Decoded | undefined;
  handle.disasm_iter(bytes, address, (decoded) => {
    found = decoded;
  });
  return found;
}

function lastImmediateOf(operands: string): Address | undefined {
  const [, sign, digits] = LAST_IMMEDIATE.exec(operands) ?? [];
  return digits === undefined ? undefined : BigInt.asUintN(64, sign === '-' ? -BigInt(digits) : BigInt(digits));
}
