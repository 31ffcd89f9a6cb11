import type { Type } from '../../types';

const MOST_VISITED_PARTS = 4096;

/**
 * The bytes from `offset` to the end of the scalar that lies there, or of the widest in a union. A piece's record gives
 * no size, and the rest of its register or stack slot may hold anything.
 */
export function scalarBytesAt(whole: Type, offset: number, pointerSize: number): number {
  let widest = 0;
  const parts = [{ type: whole, offset }];
  for (const { type, offset: inner } of parts) {
    if (inner < 0 || inner >= type.size || parts.length > MOST_VISITED_PARTS) continue;
    if (type.kind === 'array') parts.push({ type: type.element, offset: inner % (type.element.size || 1) });
    else if (type.kind === 'record') {
      const { fields = [], bases = [] } = type.members() ?? {};
      for (const field of fields) if (field.offset <= inner) parts.push({ ...field, offset: inner - field.offset });
      for (const { type: base, placement } of bases) {
        if (placement.kind === 'fixed') parts.push({ type: base, offset: inner - placement.offset });
      }
    } else {
      // An integer that is wider than a register comes in several pieces.
      const isFloat = type.kind === 'primitive' && type.encoding === 'float';
      widest = Math.max(widest, Math.min(type.size - inner, isFloat ? Infinity : pointerSize));
    }
  }
  return widest;
}
