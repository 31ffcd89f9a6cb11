import type { Invocation } from '../../command';

/** How the lines of script files are run. The command line puts in its own ways. */
export interface ScriptHost {
  run(line: string, invocation: Invocation): Promise<void>;
  /** Hears of a line that failed, after which the script goes on. */
  report(message: string, invocation: Invocation): void;
}

export const scriptHost = (): ScriptHost => ({
  run: (line, { run }) => run(line),
  report: (message, { print }) => print(message),
});
