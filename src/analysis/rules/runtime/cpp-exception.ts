import { hresultText } from '../../../values/display/hresult';
import type { Rule } from '../../cause';
import { CPP_EXCEPTION, isFault } from '../../runtime/exception-kinds';
import { conclude, sight } from '../../runtime/signs';
import { thrownOf } from '../../runtime/thrown';

const GCC_EXCEPTION = 0x20474343;
const THROWERS = /^_*cxa_(?:re)?throw$/;

export const cppException: Rule = (crash) => {
  const sighting = isFault(crash)
    ? undefined
    : sight(crash, { exceptions: [CPP_EXCEPTION, GCC_EXCEPTION], functions: THROWERS });
  if (!sighting) return undefined;
  const { type, what, hresult } = thrownOf(crash) ?? {};
  const detail = hresult === undefined ? what && `"${what}"` : hresultText(hresult);
  const missing = type === undefined ? ['Its type is not in the dump or in the symbols that are loaded.'] : [];
  const subject = type === undefined ? 'a C++ exception' : `the \`${type}\``;
  const evidence = [...sighting.evidence, ...missing];
  return conclude(
    crash,
    'cpp-exception',
    { ...sighting, evidence },
    `Nothing caught ${subject} that was thrown`,
    detail,
  );
};
