import { dirname, resolve } from 'node:path';
import type { Registers } from '../arch/cpu';
import { disassemblerFor } from '../arch/disassembler/disassembler';
import { hex, type Address } from '../base/address';
import type { Warn } from '../base/errors';
import { memoize } from '../base/memo';
import { SourceFinder } from '../sources/source-finder';
import type { SourceFile } from '../symbols/module-symbols';
import { SymbolLibrary, type ModuleFiles } from '../symbols/symbol-library';
import { describeException } from '../target/exception-description';
import type { ExceptionDescription } from '../target/exceptions/description';
import { openTarget } from '../target/open-target';
import type { Module, Target, Thread } from '../target/target';
import { CodeMap } from '../unwind/code-map';
import { codeAddressOf } from '../unwind/frame';
import { walkStack } from '../unwind/walk';
import { WalkContext } from '../unwind/walk-context';
import { symbolicName, type CodeLocation } from './code-location';
import { disassembleAround, type Row } from './disassembly';
import { openDumpFile, type DumpFile } from './dump-file';
import type { SessionOptions } from './options';
import { Stack, type FrameExpander } from './stack';

export interface SessionHooks {
  /** Hears of each part of the input that was left out, at any time until the session is closed. */
  readonly warn?: Warn;
  readonly signal?: AbortSignal;
}

/** One opened dump, with its caches. Every view reads through it. */
export class Session {
  readonly exception: ExceptionDescription | undefined;
  /** The crashed thread, or the main one where none crashed. */
  readonly stoppedThread: Thread;
  /** The crashed thread's starts at its exception. */
  readonly stackOf = memoize((thread: Thread) => this.walk(thread, this.registersOf(thread)));
  private readonly code: CodeMap;

  private constructor(
    readonly dumpPath: string,
    readonly target: Target,
    private readonly file: DumpFile,
    private readonly library: SymbolLibrary,
    private readonly sources: SourceFinder,
  ) {
    this.exception = describeException(target);
    this.stoppedThread = target.exception?.thread ?? target.mainThread;
    this.code = new CodeMap(target, (module) => this.filesOf(module));
  }

  /** Throws an `InputError` that says why, if the file cannot be debugged. */
  static async open(options: SessionOptions, hooks: SessionHooks = {}): Promise<Session> {
    const warn = onceEach(hooks.warn);
    const dumpPath = resolve(options.dumpPath);
    const { program, symbolSearchPath = '', sourceFileMap = {}, workspaceFolders = [] } = options;
    const library = new SymbolLibrary({
      dumpFolder: dirname(dumpPath),
      program,
      symbolSearchPath,
      workspaceFolders,
      warn,
    });
    const file = await openDumpFile(dumpPath, { warn, signal: hooks.signal });
    try {
      const target = openTarget(file.source, { warn, binaries: (module) => library.constantImageOf(module) });
      return new Session(dumpPath, target, file, library, new SourceFinder({ sourceFileMap, workspaceFolders }));
    } catch (error) {
      library.close();
      file.close();
      throw error;
    }
  }

  /** The dump's name inside its archive. */
  get entryName(): string | undefined {
    return this.file.entryName;
  }

  registersOf(thread: Thread): Registers | undefined {
    const { exception } = this.target;
    return (exception?.thread === thread ? exception.context : undefined) ?? thread.context();
  }

  filesOf(module: Module): ModuleFiles {
    return this.library.filesOf(module, this.target.memory.dumped);
  }

  locate(address: Address): CodeLocation {
    const place = this.code.placeAt(address);
    return {
      address,
      module: place?.module,
      unloadedModule: place ? undefined : this.target.unloadedModuleAt(address),
      symbol: place?.symbol(),
      line: place?.line(),
    };
  }

  /** The local copy of a source file. */
  findSource(file: SourceFile): string | undefined {
    return this.sources.find(file);
  }

  /** Exactly `count` rows, the first `offset` rows from the one at `anchor`. */
  async disassemble(anchor: Address, offset: number, count: number): Promise<Row[]> {
    const { cpu, memory } = this.target;
    const view = {
      cpu,
      memory,
      disassembler: await disassemblerFor(cpu.name),
      nameOf: (address: Address) => this.nameOf(address),
      boundaryAtOrBefore: (address: Address) => this.boundaryAtOrBefore(address),
    };
    return disassembleAround(view, anchor, offset, count);
  }

  /** An address at the width of the process's pointers. */
  formatAddress(address: Address): string {
    return hex(address, this.target.cpu.pointerSize * 2);
  }

  close(): void {
    this.library.close();
    this.file.close();
  }

  /** The symbol before an address of data says little of it, so only an exact one is named. */
  private nameOf(address: Address): string | undefined {
    const location = this.locate(address);
    const isInside = location.symbol?.kind === 'function' || location.symbol?.rva === this.code.placeAt(address)?.rva;
    return symbolicName(isInside ? location : { ...location, symbol: undefined });
  }

  private boundaryAtOrBefore(address: Address): Address | undefined {
    const place = this.code.placeAt(address);
    if (!place?.isCode()) return undefined;
    const line = place.files.symbols?.linesOfFunction(place.rva).findLast(({ rva }) => rva <= place.rva);
    const rva = (line ?? place.symbol())?.rva;
    return rva === undefined ? undefined : place.module.start + BigInt(rva);
  }

  private walk(thread: Thread, registers: Registers | undefined): Stack {
    return new Stack(thread, walkStack(registers, new WalkContext(this.target, thread, this.code)), this.expand);
  }

  private readonly expand: FrameExpander = (physical) => {
    const location = { ...this.locate(codeAddressOf(physical)), address: physical.pc };
    const place = this.code.placeAt(codeAddressOf(physical));
    const folded = place?.files.symbols?.isFolded(place.rva) ?? false;
    const calls = [...(place?.inlines() ?? []), { name: location.symbol?.name, line: location.line }];
    return calls.map(({ name, line }, index) => ({
      location,
      inlineDepth: calls.length - 1 - index,
      functionName: name,
      line,
      folded,
    }));
  };
}

function onceEach(warn: Warn | undefined): Warn {
  return memoize((message: string) => warn?.(message));
}
