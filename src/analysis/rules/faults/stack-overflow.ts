import { isUsers } from '../../blame';
import type { Finding, Rule } from '../../cause';
import type { Crash, CrashFrame } from '../../crash';
import { registerOf } from '../../fault/instruction';
import { memoryFaultOf, type MemoryFault } from '../../fault/memory-fault';
import { LOWEST_ADDRESS } from '../../fault/variables';
import { accessEvidence } from '../../fault/words';
import { nameOf, whereBlamed } from '../../wording';

const STACK_OVERFLOW = 0xc00000fd;
const FARTHEST_PROBE = 0x10000n;
const LARGEST_FRAME = 1n << 26n;
const HUGE_FRAME = 0x20000;
const FEWEST_ROUNDS = 4;
const MOST_NAMED = 6;

export const stackOverflow: Rule = async (crash) => {
  const isSaid = crash.target.system.family === 'windows' && crash.exception?.code === STACK_OVERFLOW;
  const fault = await memoryFaultOf(crash);
  if (!isSaid && !(fault && isBelowStack(fault, crash))) return undefined;
  const reason = recursion(crash) ?? hugeFrame(crash) ?? { summary: `The stack ran out${whereBlamed(crash)}.` };
  return {
    kind: 'stack-overflow',
    ...reason,
    evidence: fault
      ? [...accessEvidence(fault), "That is just below the thread's stack."]
      : ['Windows reported that the thread had used up its stack.'],
    confidence: isSaid ? 'certain' : 'likely',
  };
};

function isBelowStack({ address, access, operand }: MemoryFault, crash: Crash): boolean {
  const { cpu, memory } = crash.target;
  const sp = registerOf(crash, cpu.sp);
  if (address === undefined || sp === undefined || access === 'execute' || address < LOWEST_ADDRESS) return false;
  // A stack pointer that is far from the stack was overwritten.
  const stack = crash.exception?.thread.stack;
  if (stack && stack.end > stack.start && (sp > stack.end || stack.start - sp > LARGEST_FRAME)) return false;
  if (address <= sp) return sp - address <= FARTHEST_PROBE;
  const isInFrame = address - sp < FARTHEST_PROBE || operand?.base === cpu.sp || operand?.base === cpu.fp;
  const isOffStack = crash.target.regionAt(sp)?.writable === false || memory.dumped.read(sp, 1).length === 0;
  return isInFrame && isOffStack && address - sp < LARGEST_FRAME;
}

type Reason = Pick<Finding, 'summary' | 'blamed' | 'signatureNames'>;

/** By how often a function comes back, as a parser's recursion has no fixed period. */
function recursion({ frames }: Crash): Reason | undefined {
  const byName = new Map<string, CrashFrame[]>();
  for (const frame of frames) byName.set(nameOf(frame), [...(byName.get(nameOf(frame)) ?? []), frame]);
  const cycle = [...byName.values()]
    .filter((same) => same.length >= FEWEST_ROUNDS && (same.at(-1)?.index ?? 0) >= frames.length / 4)
    .flatMap((same) => same.find(({ physical }) => !physical.guessed) ?? same.slice(0, 1));
  const own = cycle.some(isUsers) ? cycle.filter(isUsers) : cycle;
  const [first] = own;
  if (!first) return undefined;
  const names = own.map(nameOf).sort();
  const listed = names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ' and others' : '');
  const guessed = own.some(({ physical }) => physical.guessed) ? ', going by guessed frames' : '';
  return {
    summary: `${listed} ${names.length === 1 ? 'called itself' : 'called each other'} until the stack ran out${guessed}.`,
    ...(isUsers(first) && { blamed: first }),
    signatureNames: names.slice(0, MOST_NAMED).map((name) => name.replace(/^`|`$/g, '')),
  };
}

function hugeFrame({ frames }: Crash): Reason | undefined {
  const sizeOf = ({ place }: CrashFrame): number => place?.layout()?.frameBytes ?? 0;
  const [largest] = frames
    .filter((frame) => frame.inlineDepth === 0 && !frame.physical.guessed && sizeOf(frame) >= HUGE_FRAME)
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  if (!largest) return undefined;
  return {
    summary: `The stack ran out: ${nameOf(largest)} needs ${Math.round(sizeOf(largest) / 1024)} KB for its variables.`,
    ...(isUsers(largest) && { blamed: largest }),
  };
}
