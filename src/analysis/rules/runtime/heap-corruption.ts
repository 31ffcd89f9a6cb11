import { hex } from '../../../base/address';
import type { Rule } from '../../cause';
import type { Crash } from '../../crash';
import { assertionMessage } from '../../runtime/assertion-text';
import { textParameterOf } from '../../runtime/dump-text';
import { BREAKPOINTS, isFault } from '../../runtime/exception-kinds';
import { conclude, recorded, reportingFrame, sight } from '../../runtime/signs';
import { nameOf } from '../../wording';

const STATUS_HEAP_CORRUPTION = 0xc0000374;
const REPORTERS =
  /^_*(?:malloc_printerr|malloc_(?:zone_error|report)|Rtlp(?:LogHeapFailure|HeapHandleError|BreakPointHeap|ReportHeapFailure))$/;
const DEBUG_HEAP = /^_*(?:free_dbg(?:_nolock)?|realloc_dbg(?:_nolock)?|CrtIsValidHeapPointer|CrtCheckMemory)$/;
const DEBUG_HEAP_CHECKS =
  /_CrtIsValidHeapPointer|_CrtCheckMemory|is_block_type_valid|_BLOCK_TYPE_IS_VALID|_block_use|nBlockUse/;
const HEAP_MANAGER =
  /^(?:Rtlp?(?:(?:Re)?Allocate|Free)Heap\w*|Rtlp(?:LowFragHeap|Coalesce|Hp)\w+|_int_(?:malloc|free|realloc)|malloc_consolidate|unlink_chunk)$/;

/** The values of `HEAP_FAILURE_TYPE` that all versions of Windows share. */
const FAILURES: Readonly<Record<number, string>> = {
  3: "a block's header was overwritten",
  4: 'the headers of several blocks were overwritten',
  5: "a large block's header was overwritten",
  6: 'a block was written past its end',
  7: 'a block was written before its start',
  8: 'a block that is not allocated was freed, as in a double free',
  9: "a pointer was passed that is not one of this heap's blocks",
};

export const heapCorruption: Rule = async (crash) => {
  const sighting = sight(crash, { exceptions: [STATUS_HEAP_CORRUPTION], fastFails: [50], functions: REPORTERS });
  if (!sighting) return undefined;
  const detail = failureOf(crash) ?? (await textParameterOf(crash, reportingFrame(crash, REPORTERS), /^str$/));
  return conclude(crash, 'heap-corruption', sighting, 'The heap was found corrupt', detail);
};

export const debugHeapCheck: Rule = (crash) => {
  const message = assertionMessage(crash);
  const isBreak = BREAKPOINTS.includes(crash.exception?.code ?? 0);
  const sighting = isBreak ? sight(crash, { functions: DEBUG_HEAP }) : undefined;
  const what = 'The debug heap found a block damaged, freed twice or freed in the wrong way';
  if (sighting) return conclude(crash, 'heap-corruption', sighting, what, message);
  if (!DEBUG_HEAP_CHECKS.test(message ?? '')) return undefined;
  return conclude(crash, 'heap-corruption', { evidence: recorded(crash), confidence: 'likely' }, what, message);
};

export const faultInHeap: Rule = (crash) => {
  const [top] = crash.frames;
  if (!top || !isFault(crash) || !HEAP_MANAGER.test(top.functionName ?? '')) return undefined;
  const evidence = [...recorded(crash), `The fault is in ${nameOf(top)}, which follows the heap's own pointers.`];
  return conclude(crash, 'heap-corruption', { evidence, confidence: 'likely' }, 'The heap manager faulted on a call');
};

/** The exception's parameter points to a `HEAP_FAILURE_INFORMATION`: a version, a size, a type, the heap and the block. */
function failureOf({ exception, target: { memory, cpu } }: Crash): string | undefined {
  const information = exception?.code === STATUS_HEAP_CORRUPTION ? exception.parameters[0] : undefined;
  if (information === undefined) return undefined;
  const failure = FAILURES[Number(memory.dumped.unsigned(information + 8n, 4))];
  const block = memory.dumped.unsigned(information + BigInt(8 + 2 * cpu.pointerSize), cpu.pointerSize);
  return failure !== undefined && block ? `${failure} (at ${hex(block)})` : failure;
}
