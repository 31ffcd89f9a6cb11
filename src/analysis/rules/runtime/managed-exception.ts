import { hresultText } from '../../../values/display/hresult';
import type { Rule } from '../../cause';
import { conclude, sight } from '../../runtime/signs';

export const managedException: Rule = (crash) => {
  const sighting = sight(crash, { exceptions: ['CLR_EXCEPTION'] });
  const result = crash.exception?.parameters[0];
  const detail = result === undefined ? undefined : `its HRESULT is ${hresultText(result)}`;
  return sighting && conclude(crash, 'managed-exception', sighting, 'A .NET exception was not handled', detail);
};
