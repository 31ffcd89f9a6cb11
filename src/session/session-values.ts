import type { Address } from '../base/address';
import type { Warn } from '../base/errors';
import { lazy } from '../base/memo';
import { codeAddressOf } from '../unwind/frame';
import { Presenter } from '../values/display/presenter';
import { frameScope, type FrameScope } from '../values/frame/frame-scope';
import { NatvisLibrary } from '../values/natvis/natvis-library';
import type { Process } from '../values/process';
import type { CodeMap } from '../unwind/code-map';
import type { ModuleFiles } from '../symbols/symbol-library';
import type { Module, Target, Thread } from '../target/target';
import type { SessionOptions } from './options';
import type { Stack } from './stack';

interface Session {
  readonly target: Target;
  filesOf(module: Module): ModuleFiles;
  stackOf(thread: Thread): Stack;
  nameAt(address: Address): string | undefined;
}

const NO_FRAME = {
  physical: {
    pc: 0n,
    sp: 0n,
    registers: new Map<string, bigint>(),
    position: 'interrupted',
    foundBy: 'context',
    guessed: false,
  },
  inlineDepth: 0,
} as const;

/** The variables of one dump, as the symbols that are loaded now describe them. */
export class SessionValues {
  readonly process: Process;
  readonly presenter: Presenter;

  constructor(
    private readonly session: Session,
    private readonly code: CodeMap,
    options: SessionOptions,
    warn: Warn,
  ) {
    const visualizers = lazy(
      () =>
        new NatvisLibrary({
          process: () => this.process,
          visualizerFiles: options.visualizerFiles ?? [],
          workspaceFolders: options.workspaceFolders ?? [],
          embeddedIn: (module) => session.filesOf(module).symbols?.sources,
          log: warn,
        }),
    );
    this.process = {
      target: session.target,
      get visualizers() {
        return visualizers();
      },
      debugInfoOf: (module) => session.filesOf(module).symbols?.debugInfo,
      isMismatched: (module) => session.filesOf(module).state === 'forced',
      nameAt: (address) => session.nameAt(address),
    };
    this.presenter = new Presenter(this.process);
  }

  /** The names that a frame sees. A thread without that frame still sees the globals. */
  scopeOf(thread: Thread, frameIndex: number, signal?: AbortSignal): Promise<FrameScope> {
    return this.scopeIn(this.session.stackOf(thread), frameIndex, signal);
  }

  async scopeIn(stack: Stack, frameIndex: number, signal?: AbortSignal): Promise<FrameScope> {
    const { thread } = stack;
    const frame = (await stack.frames(frameIndex + 1, signal))[frameIndex];
    const { physical, inlineDepth } = frame ?? NO_FRAME;
    const callerIndex = frameIndex + inlineDepth + 1;
    const caller = (await stack.frames(callerIndex + 1, signal))[callerIndex]?.physical;
    return frameScope(this.process, {
      thread,
      physical,
      caller,
      inlineDepth,
      place: this.code.placeAt(codeAddressOf(physical)),
    });
  }
}
