import type { Rva } from '../../base/address';
import { readFrameProc, type Procedure } from '../../formats/pdb/code-records';
import { S } from '../../formats/pdb/symbol-records';
import type { FrameLayout } from '../module-symbols';
import type { Compiland } from './compiland';

const BASES = ['none', 'sp', 'fp', 'other'] as const;
const HAS_OPTIMIZED_DEBUG_INFO = 0x80;

const COMPILERS: readonly (readonly [RegExp, FrameLayout['compiler']])[] = [
  [/clang|llvm|rustc|swift|zig|ldc/i, 'llvm'],
  [/^Microsoft/, 'msvc'],
];

/** `undefined` where the procedure has no frame record, as in most assembly code. */
export function frameLayoutOf(compiland: Compiland, procedure: Procedure, entry: Rva): FrameLayout | undefined {
  const children = [...compiland.childrenOf(procedure.record)];
  const record = children.find(({ kind }) => kind === S.FRAMEPROC);
  if (!record) return undefined;
  const frame = readFrameProc(record);
  const compiler = COMPILERS.find(([pattern]) => pattern.test(compiland.compiler))?.[1] ?? 'other';
  return {
    rva: entry,
    size: procedure.size,
    prologEnd: procedure.prologEnd,
    epilogStart: procedure.epilogStart,
    compiler,
    frameBytes: frame.frameBytes,
    savedRegisterBytes: frame.savedRegisterBytes,
    hasAlloca: frame.hasAlloca,
    // LLVM sets the procedure's flag, and MSVC the frame's, in debug builds too.
    optimized: compiler === 'llvm' ? frame.optimizedForSpeed : (procedure.flags & HAS_OPTIMIZED_DEBUG_INFO) !== 0,
    localBase: BASES[frame.localBase],
    parameterBase: BASES[frame.parameterBase],
  };
}
