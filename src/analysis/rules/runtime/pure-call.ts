import type { Rule } from '../../cause';
import type { Crash } from '../../crash';
import { FAST_FAIL_FATAL_APP_EXIT, fastFailCodeOf } from '../../runtime/exception-kinds';
import { conclude, recorded, reportingFrames, sight, type Sighting } from '../../runtime/signs';

const REPORTERS =
  /^_*(?:purecall|cxa_(?:pure|deleted)_virtual)$|pure_?(?:virtual)?_?(?:call)?_?handler$|(?:^|::)(?:on|handle)_?pure_?(?:virtual)?_?call$/i;

export const pureCall: Rule = (crash) => {
  const sighting =
    sight(crash, { functions: REPORTERS, handler: 'pure-virtual-call' }) ?? byBreakpad(crash) ?? byModules(crash);
  return sighting && conclude(crash, 'pure-virtual-call', sighting, 'A pure virtual function was called');
};

function byBreakpad({ target }: Crash): Sighting | undefined {
  if (target.notes().assertion?.kind !== 'pure-virtual-call') return undefined;
  return { evidence: ['Breakpad recorded a pure virtual call.'], confidence: 'certain' };
}

/** Of the functions of vcruntime that a program calls, `_purecall` is the one that goes straight to `abort`. */
function byModules(crash: Crash): Sighting | undefined {
  if (fastFailCodeOf(crash.exception) !== FAST_FAIL_FATAL_APP_EXIT || !crash.blamed) return undefined;
  const frames = reportingFrames(crash);
  const modules = frames.map(({ place }) => place?.module.name).join(' ');
  if (!/^ucrtbased? vcruntime140d?$/i.test(modules) || frames[1]?.functionName !== undefined) return undefined;
  const evidence = [
    ...recorded(crash),
    'The program called into vcruntime, which called `abort`, as `_purecall` does.',
  ];
  return { evidence, confidence: 'likely' };
}
