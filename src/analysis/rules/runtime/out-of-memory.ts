import type { Rule } from '../../cause';
import type { Crash } from '../../crash';
import { parameterOf } from '../../runtime/dump-text';
import { isFault } from '../../runtime/exception-kinds';
import { conclude, recorded, reportingFrame, sight, type Sighting } from '../../runtime/signs';
import { thrownOf } from '../../runtime/thrown';

const CHROMIUM_OUT_OF_MEMORY = 0xe0000008;
const EXCEPTIONS = [0xc0000017, 0xc000012d, 0xc00001ad, CHROMIUM_OUT_OF_MEMORY];
const REPORTERS =
  /^_*(?:callnewh|scrt_throw_std_bad_(?:alloc|array_new_length))$|^std::_+(?:Xbad_alloc|[Tt]hrow_bad_(?:alloc|array_new_length))$|(?:^|::)(?:(?:[Mm]y_?)?[Nn]ew_?[Hh]andler|handle_alloc_error|TerminateBecauseOutOfMemory|OnNoMemory\w*)$/;
const TOO_LONG = /^std::(?:.*::)?_+(?:Xlen\w*|throw_length_error)$/;
const ALLOCATORS = /^operator new/;
const TYPES = /^(?:std::bad_(?:alloc|array_new_length)|CMemoryException \*)$/;

export const outOfMemory: Rule = async (crash) => {
  const sighting =
    thrownForMemory(crash) ?? sight(crash, { exceptions: EXCEPTIONS, functions: REPORTERS, handler: 'out-of-memory' });
  if (!sighting) return undefined;
  const size = await sizeOf(crash);
  const what = size ? `An allocation of ${size.toLocaleString('en-US')} bytes failed` : 'An allocation failed';
  return conclude(crash, 'out-of-memory', sighting, what);
};

/** Programs throw `std::length_error` for reasons of their own, so only the library's counts. */
export const absurdSize: Rule = (crash) => {
  if (isFault(crash)) return undefined;
  const { type, what = '' } = thrownOf(crash) ?? {};
  const isLibrarys = type === 'std::length_error' && /^(?:string|vector|deque|list)(?:<\w+>)? too long$/.test(what);
  const sighting: Sighting | undefined = isLibrarys
    ? { evidence: [`\`std::length_error\` was thrown with "${what}".`], confidence: 'certain' }
    : sight(crash, { functions: TOO_LONG });
  return sighting && conclude(crash, 'out-of-memory', sighting, 'A container was asked for more than it can ever hold');
};

function thrownForMemory(crash: Crash): Sighting | undefined {
  const thrown = thrownOf(crash);
  if (!thrown?.classes.some((name) => TYPES.test(name))) return undefined;
  return {
    evidence: [...recorded(crash), `The type that was thrown is \`${thrown.type ?? ''}\`.`],
    confidence: 'certain',
  };
}

async function sizeOf(crash: Crash): Promise<bigint | undefined> {
  if (crash.exception?.code === CHROMIUM_OUT_OF_MEMORY) return crash.exception.parameters[0];
  return (await parameterOf(crash, reportingFrame(crash, ALLOCATORS), /^(?:size|count)$/))?.number;
}
