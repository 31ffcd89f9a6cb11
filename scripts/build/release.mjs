import { join } from 'node:path';
import { thirdPartyNotices } from '../notices/notices.mjs';
import { ROOT } from '../project.mjs';
import { allBundles, buildBundles } from './bundles.mjs';
import { writeOutput } from './output.mjs';

/** Builds every bundle and the notices that must go with them. Returns the bundles' files. */
export async function buildRelease() {
  const { inputs, outputs } = await buildBundles(Object.values(allBundles()));
  writeOutput(join(ROOT, 'ThirdPartyNotices.txt'), thirdPartyNotices(inputs));
  return outputs;
}
