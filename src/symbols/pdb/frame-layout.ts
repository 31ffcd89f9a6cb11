import type { Rva } from '../../base/address';
import { readFrameProc, type Compiler, type Procedure } from '../../formats/pdb/code-records';
import { S } from '../../formats/pdb/symbol-records';
import type { FrameLayout } from '../module-symbols';
import type { Compiland } from './compiland';

const BASES = ['none', 'sp', 'fp', 'other'] as const;
const HAS_OPTIMIZED_DEBUG_INFO = 0x80;
/** LLVM gives its version as 1000 times the major number, whatever the front end calls itself. */
const FIRST_LLVM_BACK_END = 1000;

/** `undefined` where the procedure has no frame record, as in most assembly code. */
export function frameLayoutOf(compiland: Compiland, procedure: Procedure, entry: Rva): FrameLayout | undefined {
  const children = [...compiland.childrenOf(procedure.record)];
  const record = children.find(({ kind }) => kind === S.FRAMEPROC);
  if (!record) return undefined;
  const frame = readFrameProc(record);
  const compiler = familyOf(compiland.compiler);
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

function familyOf(compiler: Compiler | undefined): FrameLayout['compiler'] {
  if (compiler?.name.startsWith('Microsoft')) return 'msvc';
  return compiler && (compiler.backEndMajor >= FIRST_LLVM_BACK_END || /clang|llvm/i.test(compiler.name))
    ? 'llvm'
    : 'other';
}
