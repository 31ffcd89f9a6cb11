// Writes the VSIX. It is packed from a copy, which leaves out what older builds left in dist/.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import vsce from '@vscode/vsce';
import { buildRelease } from './build/release.mjs';
import { readJson, ROOT } from './project.mjs';

const NPM_ONLY_FIELDS = ['bin', 'exports', 'types', 'scripts', 'devDependencies'];
const RELATIVE_TARGET = String.raw`\[([^\]]*)\]\((?![a-z]+:|#)[^)]*\)`;

/** An extension's page can show only what has a public URL, so local images go and local links become their text. */
function withoutLocalLinks(markdown) {
  return markdown
    .replace(new RegExp(`!${RELATIVE_TARGET}\\n{0,2}`, 'g'), '')
    .replace(/<img\s[^>]*src="(?!https:)[^>]*>/g, '')
    .replace(new RegExp(RELATIVE_TARGET, 'g'), '$1');
}

const built = new Set(await buildRelease());
const manifest = readJson(join(ROOT, 'package.json'));
const files = await vsce.listFiles({ cwd: ROOT, packageManager: vsce.PackageManager.None });
const stage = mkdtempSync(join(tmpdir(), 'dumpdbg-vsix-'));
try {
  for (const file of ['.vscodeignore', ...files]) {
    if (!file.startsWith('dist/') || built.has(join(ROOT, file))) cpSync(join(ROOT, file), join(stage, file));
  }
  const fields = Object.entries(manifest).filter(([field]) => !NPM_ONLY_FIELDS.includes(field));
  writeFileSync(join(stage, 'package.json'), JSON.stringify(Object.fromEntries(fields), null, 2));
  writeFileSync(join(stage, 'README.md'), withoutLocalLinks(readFileSync(join(ROOT, 'README.md'), 'utf8')));
  await vsce.createVSIX({
    cwd: stage,
    packagePath: join(ROOT, `${manifest.name}-${manifest.version}.vsix`),
    dependencies: false,
    allowMissingRepository: true,
  });
} finally {
  rmSync(stage, { recursive: true, force: true });
}
