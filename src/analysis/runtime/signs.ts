import type { ReportedHandler } from '../../formats/report/crash-report';
import { isUsers } from '../blame';
import type { CauseKind, Finding } from '../cause';
import type { Crash, CrashFrame } from '../crash';
import { nameOf, whereBlamed } from '../wording';
import { fastFailCodeOf, isFault } from './exception-kinds';

/** The ways in which a runtime may show one kind of failure. Any of them is enough. */
export interface Signs {
  /** Names of exceptions, or Windows' codes. */
  readonly exceptions?: readonly (string | number)[];
  readonly fastFails?: readonly number[];
  /** Functions that run only to report this failure. */
  readonly functions?: RegExp;
  readonly handler?: ReportedHandler;
}

export type Sighting = Pick<Finding, 'evidence' | 'confidence' | 'blamed'>;

const DEEPEST_REPORT = 32;
const HANDLER_NAME = /handler$|(?:^|::)(?:on|handle)/i;

/** The frames above the user's code: the runtime's, the system's and a crash handler's. */
export function reportingFrames({ frames, blamed }: Crash): readonly CrashFrame[] {
  return frames.slice(0, Math.min(blamed?.index ?? Infinity, DEEPEST_REPORT));
}

/** The outermost frame of a report that is one of `functions`. A handler may end its report by faulting on purpose. */
export function reportingFrame(crash: Crash, functions: RegExp): CrashFrame | undefined {
  if (crash.description?.name === 'EXCEPTION_STACK_OVERFLOW') return undefined;
  const { blamed, frames } = crash;
  const matches = ({ functionName = '' }: CrashFrame): boolean => functions.test(functionName);
  // Any function may have a name such as `Job::onAbort`, but then the user's code calls it.
  const isOrdinary = ({ functionName = '', index }: CrashFrame): boolean =>
    HANDLER_NAME.test(functionName) && frames.slice(index + 1, index + 2).some(isUsers);
  if (isFault(crash)) {
    return reportingFrames(crash).findLast((frame) => matches(frame) && !isDoubtful(frame) && !isOrdinary(frame));
  }
  // A runtime that is linked in, with no lines, passes for the user's code.
  return blamed && matches(blamed) && !isOrdinary(blamed) ? blamed : reportingFrames(crash).findLast(matches);
}

function isDoubtful({ physical, place }: CrashFrame): boolean {
  return physical.guessed || place?.isFolded() === true;
}

export function sight(crash: Crash, signs: Signs): Sighting | undefined {
  const { exception, description, reportedHandler } = crash;
  const frame = signs.functions && reportingFrame(crash, signs.functions);
  const isRecorded =
    signs.exceptions?.some((sign) => sign === exception?.code || sign === description?.name) === true ||
    signs.fastFails?.some((code) => code === fastFailCodeOf(exception)) === true;
  const isReported = reportedHandler !== undefined && reportedHandler === signs.handler;
  if (!frame && !isRecorded && !isReported) return undefined;
  const blamed = frame && crash.frames.slice(frame.index + 1).find(isUsers);
  return {
    evidence: [
      ...(isRecorded ? recorded(crash) : []),
      ...(frame ? [`${nameOf(frame)} is on the stack${frame.physical.guessed ? ', as a guessed frame' : ''}.`] : []),
      ...(isReported ? [`The crash reporter says that its ${reportedHandler} handler wrote the dump.`] : []),
    ],
    confidence: isRecorded || isReported || (frame && !isDoubtful(frame)) ? 'certain' : 'likely',
    ...(blamed && { blamed }),
  };
}

/** What the exception's record says, as evidence. */
export function recorded({ description }: Crash): string[] {
  return description ? [`The exception is ${description.name} (${description.code}): ${description.summary}`] : [];
}

/** A finding whose summary is `what`, the blamed place, and any detail. */
export function conclude(crash: Crash, kind: CauseKind, sighting: Sighting, what: string, detail?: string): Finding {
  const where = whereBlamed({ blamed: sighting.blamed ?? crash.blamed });
  return { ...sighting, kind, summary: `${what}${where}${detail === undefined ? '' : `: ${detail}`}.` };
}
