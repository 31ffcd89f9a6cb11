// Usage: node scripts/build.mjs [cli | extension | index | summary | PAGE]...
import { allBundles, buildBundles } from './build/bundles.mjs';

const bundles = allBundles();
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(bundles);
const unknown = names.find((name) => !Object.hasOwn(bundles, name));
if (unknown !== undefined) {
  console.error(`There is no bundle named ${unknown}. Choose from: ${Object.keys(bundles).join(', ')}.`);
  process.exit(2);
}
await buildBundles(names.map((name) => bundles[name]));
