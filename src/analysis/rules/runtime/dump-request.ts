import type { Rule } from '../../cause';
import type { Crash } from '../../crash';
import { BREAKPOINTS, isRequest } from '../../runtime/exception-kinds';
import { recorded } from '../../runtime/signs';

/** A debugger breaks in on a thread of its own, which runs nothing but the system's code. */
export function wasRequested(crash: Crash): boolean {
  const { exception, frames } = crash;
  const isBreakIn =
    BREAKPOINTS.includes(exception?.code ?? 0) &&
    frames.length > 1 &&
    frames.length <= 5 &&
    frames.every(({ place }) => /^(?:ntdll|kernel32)$/i.test(place?.module.name ?? ''));
  return isBreakIn || isRequest(crash);
}

export const dumpRequest: Rule = (crash) => {
  // A reporter's other handlers, such as those for signals, also leave the exception's code blank.
  if (!wasRequested(crash) || (crash.exception?.code === 0 && crash.frames.some(isSignalHandler))) return undefined;
  const summary = 'The dump was written on request, and records no crash.';
  return { kind: 'no-exception', summary, evidence: recorded(crash), confidence: 'likely' };
};

function isSignalHandler({ functionName = '' }: Crash['frames'][number]): boolean {
  return /sig(?:segv|ill|fpe|int|term|nal)_?handler$/i.test(functionName);
}
