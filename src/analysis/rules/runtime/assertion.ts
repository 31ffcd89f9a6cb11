import type { Rule } from '../../cause';
import type { Crash } from '../../crash';
import { assertionMessage, assertionText } from '../../runtime/assertion-text';
import { parameterOf, textParameterOf } from '../../runtime/dump-text';
import { conclude, reportingFrame, sight, type Sighting } from '../../runtime/signs';

const REPORTERS =
  /^(?:__GI_)?_+(?:w?assert|assert_(?:fail(?:_base)?|rtn|perror_fail)|assert2|CrtDbgReportW?)$|^std::__glibcxx_assert_fail$/;
const BY_MESSAGE: Sighting = { evidence: ["The assertion's message is in the dump."], confidence: 'likely' };

export const assertion: Rule = async (crash) => {
  const message = assertionMessage(crash);
  const sighting =
    sight(crash, { exceptions: ['STATUS_ASSERTION_FAILURE'], functions: REPORTERS }) ??
    (message === undefined ? undefined : BY_MESSAGE);
  return (
    sighting && conclude(crash, 'assertion', sighting, 'An assertion failed', message ?? (await argumentsOf(crash)))
  );
};

async function argumentsOf(crash: Crash): Promise<string | undefined> {
  const frame = reportingFrame(crash, REPORTERS);
  const expression = await textParameterOf(crash, frame, /^(?:expr|assertion)/);
  if (expression === undefined) return undefined;
  const line = await parameterOf(crash, frame, /^line/);
  return assertionText(expression, await textParameterOf(crash, frame, /^file/), line?.number);
}
