import type { Rule } from '../../cause';
import { bounded } from '../../runtime/dump-text';
import { conclude, sight } from '../../runtime/signs';

/** Objective-C throws through the C++ runtime, and ends in `std::terminate` as C++ does. */
export const objectiveCException: Rule = (crash) => {
  const sighting = sight(crash, { exceptions: ['UNCAUGHT_NSEXCEPTION'] });
  if (!sighting) return undefined;
  const [name, reason] = ['exceptionName', 'exceptionReason'].map(
    (wanted) => crash.target.notes().annotations.find(({ key }) => key === wanted)?.value,
  );
  const what = `Nothing caught the Objective-C exception ${name ? `\`${bounded(name)}\` ` : ''}that was thrown`;
  return conclude(crash, 'cpp-exception', sighting, what, reason && `"${bounded(reason)}"`);
};
