import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { bufferSource } from '../../src/base/byte-source';
import { HttpDownloader } from '../../src/symbols/net/http-downloader';
import { SymbolLibrary } from '../../src/symbols/symbol-library';
import { openTarget } from '../../src/target/open-target';
import type { Target } from '../../src/target/target';
import { CodeMap } from '../../src/unwind/code-map';
import type { Frame } from '../../src/unwind/frame';
import { walkStack } from '../../src/unwind/walk';
import { WalkContext } from '../../src/unwind/walk-context';
import { buildDump } from '../fixtures/synth/dump';
import type { Cpu } from '../fixtures/synth/spec';
import { identityOf } from '../fixtures/wine-dump';

export type Verdict = 'right' | 'right but guessed' | 'lost' | 'wrong and marked' | 'wrong register' | 'wrong';

interface Trace {
  cpu: Cpu;
  names: string[];
  steps: { registers: string; stack: string; callers: string[] }[];
}

export interface Replay {
  trace: string;
  /** Where the binaries are that were traced. */
  build: string;
  /** The files that the walker may use. */
  folder: string;
  /** Windows keeps 256 bytes of code around each thread's `pc`. */
  code: 'around the pc' | 'none';
  /** Sees each step while the files are open. */
  inspect?(step: { target: Target; map: CodeMap; frames: Frame[] }): void;
}

const SYSTEM = { path: 'C:\\Windows\\System32\\kernel32.dll', base: 0x70000000 };

/** Walks the stack at each step of a trace, and judges it by the calls that were really made. */
export function replay({ trace, build, folder, code, inspect }: Replay) {
  const { cpu, names, steps }: Trace = JSON.parse(gunzipSync(readFileSync(trace)).toString());
  const parse = (text: string) => new Map(text.split(' ').map((value, index) => [names[index]!, BigInt(`0x${value}`)]));
  const [pc, sp] = [names.at(-1)!, names.find((name) => name.endsWith('sp'))!];
  const binaries = ['app.exe', 'plugin.dll'].map((name) => {
    const file = readFileSync(join(build, name));
    return { file, module: { path: `C:\\build\\app\\${name}`, ...identityOf(file) } };
  });
  const process = { cpu, modules: [...binaries.map(({ module }) => module), SYSTEM] };
  const warn = (message: string) => {
    throw new Error(message);
  };
  const library = new SymbolLibrary({
    dumpFolder: folder,
    symbolSearchPath: '',
    workspaceFolders: [],
    warn,
    downloader: new HttpDownloader(),
    onEvent: () => undefined,
  });
  const { modules } = openTarget(bufferSource(buildDump(process)), { warn, binaries: () => undefined });
  const known = ({ start }: { start: bigint }) => modules.find((module) => module.start === start)!;

  const results = steps.map((step) => {
    const registers = parse(step.registers);
    const stack = { address: registers.get(sp)!, bytes: Buffer.from(step.stack, 'hex') };
    const spec = {
      ...process,
      threads: [{ registers: Object.fromEntries(registers), stack }],
      memory:
        code === 'none'
          ? []
          : binaries.flatMap(({ file, module }) => codeAround(registers.get(pc)!, file, module.base)),
    };
    const target = openTarget(bufferSource(buildDump(spec)), {
      warn,
      binaries: (module) => library.constantImageOf(known(module)),
    });
    const map = new CodeMap(target, (module) => library.filesOf(known(module), target.memory.dumped));
    const walked = [...walkStack(registers, new WalkContext(target, target.mainThread, map))];
    const frames = walked.slice(1);
    const nameOf = (address: bigint) => {
      const place = map.placeAt(address);
      const symbol = place?.symbol();
      return place && symbol ? `${symbol.name}+${(place.rva - symbol.rva).toString(16)}` : address.toString(16);
    };
    const callers = step.callers.map(parse);
    inspect?.({ target, map, frames: walked });
    return { at: nameOf(registers.get(pc)!), ...judge(frames, callers, pc), frames, callers, nameOf };
  });
  library.close();
  return results;
}

function codeAround(pc: bigint, file: Buffer, base: bigint | number) {
  const pe = file.readUInt32LE(0x3c);
  const text = pe + 24 + file.readUInt16LE(pe + 20);
  const [rva, size, at] = [12, 16, 20].map((field) => file.readUInt32LE(text + field)) as [number, number, number];
  const offset = Number(pc - BigInt(base)) - rva;
  if (offset < 0 || offset >= size) return [];
  const padded = Buffer.concat([Buffer.alloc(128), file.subarray(at, at + size), Buffer.alloc(128)]);
  return [{ address: pc - 128n, bytes: padded.subarray(offset, offset + 256) }];
}

function judge(frames: Frame[], callers: Map<string, bigint>[], pc: string): { verdict: Verdict; detail?: string } {
  // A frame that is not marked must be a true one, and must follow its true callee unless a guess comes between.
  let next = 0;
  for (const [index, frame] of frames.entries()) {
    if (frame.guessed) continue;
    if (frames[index - 1]?.guessed) {
      next = callers.findIndex((caller, at) => at >= next && caller.get(pc) === frame.pc);
    }
    const truth = callers[next++];
    if (truth?.get(pc) !== frame.pc) return { verdict: 'wrong', detail: `frame ${index + 1}` };
    const wrong = [...frame.registers].find(
      ([name, value]) => name !== 'lr' && truth.has(name) && truth.get(name) !== value,
    );
    if (wrong) return { verdict: 'wrong register', detail: `${wrong[0]} of frame ${index + 1}` };
  }
  if (frames.some((frame, index) => frame.pc !== callers[index]?.get(pc))) return { verdict: 'wrong and marked' };
  if (frames.length < callers.length) return { verdict: 'lost' };
  return { verdict: frames.some(({ guessed }) => guessed) ? 'right but guessed' : 'right' };
}
