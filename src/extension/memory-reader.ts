import { type Address, hex } from '../base/address';
import { InputError } from '../base/errors';
import { ADDRESS_SPACE_END, type MemoryByte } from '../webview/protocol';
import { type Adapter, request } from './requests';

/** Exactly `count` bytes. One response covers a run of data and the gap after it, so several may be needed. */
export async function readBytes(adapter: Adapter, start: Address, count: number): Promise<MemoryByte[]> {
  const bytes = new Array<MemoryByte>(count).fill(null);
  for (let done = 0; done < count;) {
    const memoryReference = hex(start + BigInt(done));
    const body = await request(adapter, 'readMemory', { memoryReference, count: count - done });
    const data = Buffer.from(body?.data ?? '', 'base64').subarray(0, count - done);
    bytes.splice(done, data.length, ...data);
    const covered = data.length + (body?.unreadableBytes ?? 0);
    if (covered <= 0) break;
    done += covered;
  }
  return bytes;
}

/** WinDbg puts a backtick between the halves of a 64-bit address. */
function parseHex(text: string): Address | undefined {
  const digits = /^(?:0x)?([\da-f]+)$/i.exec(text.replace('`', ''))?.[1];
  if (digits === undefined) return undefined;
  const address = BigInt(`0x${digits}`);
  if (address >= ADDRESS_SPACE_END) throw new InputError(`${text} is too large for an address.`);
  return address;
}

/** The address that the user means by a hex number, a register or an expression. */
export async function resolveAddress(adapter: Adapter, typed: string, frameId?: number): Promise<Address> {
  const expression = typed.trim();
  if (expression === '') throw new InputError('Type a hex address or an expression.');
  const literal = parseHex(expression);
  if (literal !== undefined && /^\d/.test(expression)) return literal;
  // A word such as `face` is a name if the frame has one, and otherwise a number.
  try {
    const { memoryReference } = await request(adapter, 'evaluate', { expression, frameId, context: 'watch' });
    const address = parseHex(memoryReference ?? '');
    if (address === undefined) throw new InputError(`${expression} gives no address in this frame.`);
    return address;
  } catch (error) {
    if (literal === undefined) throw error;
    return literal;
  }
}

/** The name of the stack pointer on the dump's CPU, if the frame has its value. */
export async function findStackPointer(adapter: Adapter, frameId?: number): Promise<string | undefined> {
  // The widest comes first, since x64 also has `esp` and `sp`.
  const names = ['@rsp', '@esp', '@sp'];
  const answers = await Promise.allSettled(names.map((name) => resolveAddress(adapter, name, frameId)));
  return names.find((_, index) => answers[index]?.status === 'fulfilled');
}
