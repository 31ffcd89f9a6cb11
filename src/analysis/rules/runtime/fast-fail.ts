import { fastFailOf } from '../../../target/exceptions/fast-fail';
import type { Rule } from '../../cause';
import { FAST_FAIL, fastFailCodeOf } from '../../runtime/exception-kinds';
import { conclude, sight } from '../../runtime/signs';

export const fastFail: Rule = (crash) => {
  const sighting = sight(crash, { exceptions: [FAST_FAIL, 'STATUS_FAIL_FAST_EXCEPTION'] });
  if (!sighting) return undefined;
  const code = fastFailCodeOf(crash.exception);
  const known = code === undefined ? undefined : fastFailOf(BigInt(code));
  const what = `The program ended itself${code === undefined ? '' : ` with ${known?.name ?? `fast-fail code ${code}`}`}`;
  return conclude(crash, 'fast-fail', sighting, what, known?.meaning);
};
