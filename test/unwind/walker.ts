import {
  NO_UNWIND_RECORDS,
  type FrameLayout,
  type ModuleSymbols,
  type X86Frame,
} from '../../src/symbols/module-symbols';
import { CodeMap } from '../../src/unwind/code-map';
import type { Frame } from '../../src/unwind/frame';
import { walkStack } from '../../src/unwind/walk';
import { WalkContext } from '../../src/unwind/walk-context';
import type { Cpu, DumpSpec, Registers } from '../fixtures/synth/spec';
import { open } from '../target/open';

export const STACK = 0x200000;
export const APP = 0x400000;
/** A module without symbols. */
export const SYSTEM = 0x700000;
const FUNCTION_SIZE = 0x100;

export interface FunctionSpec {
  layout?: Partial<FrameLayout>;
  x86?: Partial<X86Frame>;
  cfi?: Record<string, string>;
}

/** An address in the body of the application's function number `index`, which a frame shows as `f0`, `f1`… */
export const inside = (index: number, offset = 0x44) => APP + 0x1000 + index * FUNCTION_SIZE + offset;

export interface Scene extends Omit<DumpSpec, 'threads' | 'modules'> {
  cpu: Cpu;
  functions?: FunctionSpec[];
  registers: Registers;
  /** Words by their offset from `STACK`, where the stack pointer starts. The rest are 0. */
  stack: Record<number, number | bigint> | Buffer;
}

function symbolsOf(functions: FunctionSpec[]): ModuleSymbols {
  const find = (rva: number) => {
    const index = Math.floor((rva - 0x1000) / FUNCTION_SIZE);
    const extent = { rva: 0x1000 + index * FUNCTION_SIZE, size: FUNCTION_SIZE };
    return { index, extent, spec: functions[index] };
  };
  return {
    kind: 'pdb',
    debugInfo: undefined,
    symbolAt(rva) {
      const { index, extent, spec } = find(rva);
      return spec && { ...extent, name: `f${index}`, kind: 'function', parameterBytes: spec.x86?.parameterBytes };
    },
    lineAt: () => undefined,
    inlinesAt: () => [],
    isFolded: () => false,
    isCode: (rva) => find(rva).spec !== undefined,
    functions: () => [],
    linesOfFunction: () => [],
    directory: { named: () => [], all: () => [], around: () => [] },
    unwind: {
      ...NO_UNWIND_RECORDS,
      cfiAt: (rva) => find(rva).spec?.cfi && new Map(Object.entries(find(rva).spec?.cfi ?? {})),
      x86FrameAt(rva) {
        const { extent, spec } = find(rva);
        const sizes = { prologBytes: 3, localBytes: 0, parameterBytes: 0, savedRegisterBytes: 0 };
        return spec?.x86 && { ...extent, ...sizes, rule: { kind: 'fpo', usesEbp: false }, ...spec.x86 };
      },
      frameLayoutAt(rva) {
        const { extent, spec } = find(rva);
        return spec?.layout && { ...extent, ...MSVC_LAYOUT, ...spec.layout };
      },
    },
  };
}

const MSVC_LAYOUT: Omit<FrameLayout, 'rva' | 'size'> = {
  prologEnd: 10,
  epilogStart: 0xf0,
  compiler: 'msvc',
  frameBytes: 0x28,
  savedRegisterBytes: 0,
  hasAlloca: false,
  optimized: true,
  localBase: 'sp',
  parameterBase: 'sp',
  firstParameter: undefined,
  parameterCount: () => undefined,
  argumentCountOfCall: () => undefined,
};

function stackOf({ cpu, stack }: Scene) {
  if (Buffer.isBuffer(stack)) return stack;
  const bytes = Buffer.alloc(0x400);
  for (const [offset, value] of Object.entries(stack)) {
    if (cpu === 'x86') bytes.writeUInt32LE(Number(value), Number(offset));
    else bytes.writeBigUInt64LE(BigInt(value), Number(offset));
  }
  return bytes;
}

/** Walks a crashed thread. In `shown`, a guessed frame ends in `?`. `reads` counts the words read from the stack. */
export function walk(scene: Scene) {
  const target = open({
    exception: {},
    ...scene,
    threads: [{ registers: scene.registers, stack: { address: STACK, bytes: stackOf(scene) } }],
    modules: [
      { path: 'app.exe', base: APP },
      { path: 'system.dll', base: SYSTEM },
    ],
  });
  const symbols = symbolsOf(scene.functions ?? []);
  const code = new CodeMap(target, ({ start }) =>
    start === BigInt(APP)
      ? { symbols, functionTable: undefined, isCode: symbols.isCode }
      : { symbols: undefined, functionTable: undefined, isCode: () => undefined },
  );
  let reads = 0;
  const context = new (class extends WalkContext {
    override word(address: bigint) {
      reads++;
      return super.word(address);
    }
  })(target, target.mainThread, code);
  const walker = walkStack(target.mainThread.context(), context);
  const frames: Frame[] = [];
  let next = walker.next();
  for (; !next.done; next = walker.next()) frames.push(next.value);
  const shown = frames.map(
    (frame) => (context.placeOf(frame)?.symbol()?.name ?? frame.pc.toString(16)) + (frame.guessed ? '?' : ''),
  );
  return { frames, shown, end: next.value, reads };
}
