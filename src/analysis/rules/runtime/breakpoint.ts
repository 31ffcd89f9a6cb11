import type { Rule } from '../../cause';
import { BREAKPOINTS } from '../../runtime/exception-kinds';
import { conclude, sight } from '../../runtime/signs';
import { wasRequested } from './dump-request';

export const breakpoint: Rule = (crash) => {
  const sighting = sight(crash, { exceptions: [...BREAKPOINTS, 'SIGTRAP', 'EXC_BREAKPOINT'] });
  return sighting && !wasRequested(crash) ? conclude(crash, 'breakpoint', sighting, 'A breakpoint was hit') : undefined;
};
