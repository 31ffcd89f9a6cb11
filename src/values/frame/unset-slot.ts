import type { Target } from '../../target/target';
import type { FrameSite } from './frame-site';

const LONGEST_SEARCH = 1 << 16;
/** How an operand names its base: in the low bits of its ModRM byte, or of the SIB byte if it has one. */
const OPERAND_BASES = new Map([
  ['ebp', 5],
  ['rbp', 5],
  ['rsp', 4],
]);
const HAS_SIB = 4;

/**
 * Symbols do not say where a local is declared. But unoptimized code follows the source's order, so a slot that no
 * earlier instruction names has not been set. Bytes that only look like such an operand cost no more than the warning.
 */
export function isUnsetSlot(base: string, offset: number, size: number, site: FrameSite, target: Target): boolean {
  const { place, physical } = site;
  const [register, extent] = [OPERAND_BASES.get(base), place?.function()];
  if (register === undefined || !place || !extent || offset === 0) return false;
  const layout = place.layout();
  const length = Number(physical.pc - extent.start);
  if (layout?.optimized !== false || layout.rva !== place.symbol()?.rva || length > LONGEST_SEARCH) return false;
  const code = target.memory.read(extent.start, length);
  if (code.length < length) return false;
  return !code.some((_, at) => {
    const distance = displacementAt(code, at, register);
    return distance !== undefined && distance >= offset && distance < offset + Math.max(size, 1);
  });
}

/** Of `[register + displacement]`, with or without an index, if the byte at `at` is taken as a ModRM byte. */
function displacementAt(code: Buffer, at: number, register: number): number | undefined {
  const modrm = code.readUInt8(at);
  const size = [0, 1, 4, 0][modrm >> 6] ?? 0;
  const last = (modrm & 7) === HAS_SIB ? at + 1 : at;
  if (size === 0 || last + 1 + size > code.length || (code.readUInt8(last) & 7) !== register) return undefined;
  return code.readIntLE(last + 1, size);
}
