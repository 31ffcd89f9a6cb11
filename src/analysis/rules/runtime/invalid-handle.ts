import type { Rule } from '../../cause';
import { conclude, sight } from '../../runtime/signs';

export const invalidHandle: Rule = (crash) => {
  const sighting = sight(crash, { exceptions: ['EXCEPTION_INVALID_HANDLE', 'STATUS_HANDLE_NOT_CLOSABLE'] });
  const isProtected = crash.description?.name === 'STATUS_HANDLE_NOT_CLOSABLE';
  const what = isProtected ? 'A protected handle was closed' : 'A closed or invalid handle was used';
  return sighting && conclude(crash, 'invalid-handle', sighting, what);
};
