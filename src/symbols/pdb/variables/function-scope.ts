import { readFrameProc, type Procedure } from '../../../formats/pdb/code-records';
import { isImported } from '../../../formats/pdb/cross-scope';
import { readBlock } from '../../../formats/pdb/local-records';
import { holds, type Place } from '../../../formats/pdb/place';
import { S, type SymbolRecord } from '../../../formats/pdb/symbol-records';
import type { FunctionScope } from '../../debug-info';
import type { LocatedCode } from '../code-index';
import type { Compiland } from '../compiland';
import { familyOf, isOptimized } from '../frame-layout';
import { sitesAt } from '../inlines';
import type { SymbolNames } from '../symbol-names';
import type { PdbTypes } from '../types/pdb-types';
import { declarationsIn, variablesOf } from './block-variables';
import type { GlobalSymbols } from './global-symbols';
import type { CodePoint } from './locations';
import type { RegisterNumbers } from './register-numbers';

export interface ScopeSources {
  readonly types: PdbTypes;
  readonly globals: GlobalSymbols;
  readonly names: SymbolNames;
  readonly registers: RegisterNumbers;
}

const DEEPEST_BLOCK = 256;

export function functionScopeAt(
  found: LocatedCode,
  inlineDepth: number,
  sources: ScopeSources,
): FunctionScope | undefined {
  const { compiland, code, place } = found;
  const { types, globals, names, registers } = sources;
  const procedure = compiland.procedureOf(code);
  const site = inlineDepth > 0 ? sitesAt(compiland, code, place)[inlineDepth - 1] : undefined;
  if (!procedure || (inlineDepth > 0 && !site)) return undefined;

  const frameRecord = [...compiland.childrenOf(procedure.record)].find(({ kind }) => kind === S.FRAMEPROC);
  const frame = frameRecord && readFrameProc(frameRecord);
  const optimized = isOptimized(compiland, procedure, frame);
  const point: CodePoint = { place, procedure, frame, optimized, registers, compiler: familyOf(compiland.compiler) };

  const inlined = site && !isImported(site.inlinee) ? types.ofFunctionId(site.inlinee) : undefined;
  const declared = site ? inlined : types.byIndex(procedure.type);
  const type = declared?.kind === 'function' ? declared : undefined;
  const roots = site ? [site.record] : [...new Set([procedure.record, code.record])];
  const blocks = roots
    .flatMap((root) => blocksAt(compiland, root, place))
    .map((block) => declarationsIn(compiland.childrenOf(block), globals));
  return {
    name: site ? names.ofInlinee(compiland, site.inlinee) : names.ofCode(compiland, code).name,
    type,
    stage: stageAt(compiland, procedure, point),
    blocks: variablesOf(blocks, type, point, sources),
  };
}

/** `root`, then the blocks in it that hold `place`, outermost first. */
function blocksAt(compiland: Compiland, root: SymbolRecord, place: Place): SymbolRecord[] {
  const blocks = [root];
  for (const block of blocks) {
    const inner = [...compiland.childrenOf(block)].find((record) => {
      const range = readBlock(record);
      return range && holds(range, place);
    });
    if (inner && blocks.length < DEEPEST_BLOCK) blocks.push(inner);
  }
  return blocks;
}

function stageAt(compiland: Compiland, procedure: Procedure, { place, compiler }: CodePoint): FunctionScope['stage'] {
  if (!holds(procedure, place)) return 'body';
  const offset = place - procedure.start;
  // LLVM records no prolog's end, but gives the prolog a line record of its own.
  const [first, second] = compiler === 'llvm' ? compiland.lines().of(procedure) : [];
  if (offset < (first?.start === procedure.start && second ? first.size : procedure.prologEnd)) return 'prolog';
  return procedure.epilogStart > 0 && offset > procedure.epilogStart ? 'epilog' : 'body';
}
