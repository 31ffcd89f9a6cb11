import { describeException } from '../target/exception-description';
import type { Exception, Thread } from '../target/target';
import { isHandler, isUsers } from './blame';
import type { CrashFrame, Scene } from './crash';
import {
  BREAKPOINTS,
  CPP_EXCEPTION,
  FAST_FAIL_FATAL_APP_EXIT,
  fastFailCodeOf,
  FATAL_APP_EXIT,
  isFault,
  isRequest,
} from './runtime/exception-kinds';
import { ABORT, TERMINATE } from './runtime/reporters';
import { savedExceptions, type SavedException } from './runtime/saved-exceptions';

const SEARCHED_THREADS = 256;
const HANDLER_FRAMES = 96;
const FATAL_USER_CALLBACK = 0xc000041d;

const DISPATCHERS =
  /^_*(?:KiUserExceptionDispatch(?:er)?|RtlDispatchException|C(?:xx)?_?(?:FrameHandler\d?|specific_handler)|std_terminate)$|unhandled_?exception_?filter$/i;
/** The dispatcher's frames stay on the stack while a `catch` block runs, though the exception is handled. */
const CATCH_BLOCKS = /catch\$|CallCatchBlock|RcConsolidateFrames/;

/** The exception that was being dispatched when a handler wrote the dump or ended the process. */
export async function findOriginalException(scene: Scene): Promise<Exception | undefined> {
  const { target } = scene;
  if (target.system.family !== 'windows') return undefined;
  for (const thread of await suspectThreads(scene)) {
    const registers = (target.exception?.thread === thread ? target.exception.context : undefined) ?? thread.context();
    const sp = registers?.get(target.cpu.sp);
    for (const saved of sp === undefined ? [] : savedExceptions(target, thread, sp)) {
      if (saved.exception.code === target.exception?.code) continue;
      if (isLive(saved, await scene.framesOf(thread, HANDLER_FRAMES), target.exception)) return saved.exception;
    }
  }
  return undefined;
}

async function suspectThreads(scene: Scene): Promise<readonly Thread[]> {
  const { exception, threads } = scene.target;
  const described = { exception, description: describeException(scene.target) };
  if (!exception) return threads.slice(0, SEARCHED_THREADS);
  if (isRequest(described) || BREAKPOINTS.includes(exception.code)) {
    return [...new Set([exception.thread, ...threads.slice(0, SEARCHED_THREADS)])];
  }
  if (endsTheProcess(exception)) return [exception.thread];
  if (isFault(described) || exception.code === CPP_EXCEPTION) return [];
  const frames = await scene.framesOf(exception.thread, HANDLER_FRAMES);
  return frames.some(named(TERMINATE)) || frames.some(named(ABORT)) ? [exception.thread] : [];
}

function endsTheProcess(exception: Exception): boolean {
  return (
    [FATAL_APP_EXIT, FATAL_USER_CALLBACK].includes(exception.code) ||
    fastFailCodeOf(exception) === FAST_FAIL_FATAL_APP_EXIT
  );
}

function named(pattern: RegExp): (frame: CrashFrame) => boolean {
  return ({ functionName = '' }) => pattern.test(functionName);
}

/** A stack keeps the records of exceptions that were handled long ago, in the parts of frames that nothing wrote to. */
function isLive(saved: SavedException, frames: readonly CrashFrame[], recorded: Exception | undefined): boolean {
  const isSure = ({ physical }: CrashFrame): boolean => !physical.guessed;
  const handling = frames.filter(({ physical }) => physical.sp <= saved.contextAddress);
  const dispatching = frames.slice(Math.max(0, handling.length - 1)).filter(({ physical }) => physical.sp < saved.sp);
  if (dispatching.some((frame) => isSure(frame) && isUsers(frame)) || handling.some(named(CATCH_BLOCKS))) return false;

  const raiser = frames.find(({ physical }) => physical.pc === saved.pc && physical.sp === saved.sp);
  const isDispatched = (raiser !== undefined && isSure(raiser)) || handling.filter(isSure).some(named(DISPATCHERS));
  const isEnding = recorded?.thread === saved.exception.thread && endsTheProcess(recorded);
  // A `catch` block may have its function's name, so the user's code must have been called by a handler.
  const mayBeCaught =
    saved.exception.code === CPP_EXCEPTION && handling.findLastIndex(isUsers) > handling.findLastIndex(isHandler);
  if (isDispatched) return !mayBeCaught || handling.some(named(TERMINATE));
  if (mayBeCaught) return false;
  if (saved.hasPointers) return isEnding || handling.filter(isSure).some(isHandler);
  return raiser !== undefined && (isEnding || handling.some(named(TERMINATE)));
}
