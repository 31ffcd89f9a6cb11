// Writes the manifest's contributions, the grammar's keywords and the docs' reference tables from the tables in the source.
// With --check it writes nothing, and fails if a file is stale.
import { build } from 'esbuild';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

async function load(path) {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, path)],
    bundle: true,
    platform: 'node',
    packages: 'external',
    write: false,
  });
  const module = { exports: {} };
  new Function('module', 'require', outputFiles[0].text)(module, createRequire(import.meta.url));
  return module.exports;
}

const code = (text) => `\`${text}\``;

function table(heading, rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [heading, heading.map(() => '---'), ...rows].map(line).join('\n');
}

/** A page holds each between `<!-- generated: NAME -->` and `<!-- end generated -->`. */
const TABLES = {
  async attributes() {
    const { LAUNCH_ATTRIBUTES } = await load('src/dap/launch-attributes.ts');
    const rows = Object.entries(LAUNCH_ATTRIBUTES).map(([name, { description, example }]) => [
      code(name),
      description,
      code(JSON.stringify(example)),
    ]);
    return table(['Attribute', 'Meaning', 'Example'], rows);
  },
  async settings() {
    const { SETTINGS } = await load('src/extension/manifest/settings.ts');
    const { SECTION } = await load('src/extension/manifest/ids.ts');
    const rows = Object.entries(SETTINGS).map(([name, { description }]) => [code(`${SECTION}.${name}`), description]);
    return table(['Setting', 'Meaning'], rows);
  },
  async palette() {
    const { COMMAND_CATEGORY, EXTENSION_COMMANDS } = await load('src/extension/manifest/commands.ts');
    const listed = Object.values(EXTENSION_COMMANDS).filter(({ palette }) => palette);
    const rows = listed.map(({ title, palette }) => [`${COMMAND_CATEGORY}: ${title}`, palette.summary]);
    return table(['Command', 'Does'], rows);
  },
  async causes() {
    const { CAUSES } = await load('src/analysis/cause.ts');
    return table(
      ['Kind', 'Means', 'Usual fix'],
      Object.entries(CAUSES).map(([kind, words]) => [code(kind), ...words]),
    );
  },
  async commands() {
    const { FAMILIES } = await load('src/console/commands.ts');
    const rowOf = ({ names, usage, summary }) => [names.map(code).join(' '), code(usage), summary];
    const sections = FAMILIES.map(
      ({ title, commands }) => `### ${title}\n\n${table(['Names', 'Usage', 'Does'], commands.map(rowOf))}`,
    );
    return sections.join('\n\n');
  },
};

async function fillManifest(text) {
  const { manifestFields } = await load('src/extension/manifest/manifest.ts');
  return `${JSON.stringify({ ...JSON.parse(text), ...manifestFields() }, null, 2)}\n`;
}

async function fillPage(text, path) {
  const regions = [...text.matchAll(/(<!-- generated: (\w+) -->).*?(<!-- end generated -->)/gs)];
  if (regions.length === 0) throw new Error(`${path} has no <!-- generated: NAME --> … <!-- end generated --> part.`);
  let filled = text;
  for (const [region, start, name, end] of regions) {
    const content = await TABLES[name]();
    filled = filled.replace(region, () => `${start}\n\n${content}\n\n${end}`);
  }
  return format(filled, { ...(await resolveConfig(path)), filepath: path });
}

/** The grammars of transcripts and scripts share this one's list of commands. */
async function fillGrammar(text, path) {
  const { COMMANDS } = await load('src/console/commands.ts');
  const { commandKeywords } = await load('src/extension/manifest/languages.ts');
  const grammar = JSON.parse(text);
  grammar.repository.keyword.match = commandKeywords(COMMANDS);
  return format(JSON.stringify(grammar, null, 2), { ...(await resolveConfig(path)), filepath: path });
}

const FILES = {
  'syntaxes/dump-script.tmLanguage.json': fillGrammar,
  'package.json': fillManifest,
  'docs/launch.md': fillPage,
  'docs/console.md': fillPage,
  'docs/diagnosis.md': fillPage,
};

for (const [file, fill] of Object.entries(FILES)) {
  const path = join(ROOT, file);
  const current = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  const wanted = await fill(current, path);
  if (wanted === current) continue;
  if (process.argv.includes('--check')) {
    console.error(`${file} is stale. Run "npm run generate".`);
    process.exitCode = 1;
  } else writeFileSync(path, wanted);
}
