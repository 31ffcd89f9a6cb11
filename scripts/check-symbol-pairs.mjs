// Compares our reading of each PDB in a folder with the `.sym` of the same name, which Microsoft's reader produced.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { compileFunction } from 'node:vm';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const SAME = 'same';
const MOST_SHOWN = 20;

const folder = process.argv[2];
if (!folder || !existsSync(folder)) {
  console.error('Usage: node scripts/check-symbol-pairs.mjs FOLDER');
  process.exit(2);
}

const { PagedFile, debugKey, openPdbSymbols, withoutParameters } = loadReader();

function loadReader() {
  const contents = ['base/paged-file', 'formats/debug-id', 'symbols/demangle', 'symbols/pdb/pdb-symbols']
    .map((path) => `export * from './${path}';`)
    .join('');
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: fileURLToPath(new URL('../src', import.meta.url)) },
    bundle: true,
    platform: 'node',
    packages: 'external',
    write: false,
  });
  const module = {};
  compileFunction(outputFiles[0].text, ['module', 'require'])(module, createRequire(import.meta.url));
  return module.exports;
}

function readSym(path) {
  const sym = { files: new Map(), functions: [], lines: [], publics: [], frames: [] };
  for (const text of readFileSync(path, 'utf8').split(/\r?\n/)) {
    const words = text.replace(/^(FUNC|PUBLIC) m /, '$1 ').split(' ');
    const hex = (index) => parseInt(words[index], 16);
    const rest = (index) => words.slice(index).join(' ');
    if (words[0] === 'MODULE') Object.assign(sym, { cpu: words[2], id: words[3] });
    else if (words[0] === 'FILE') sym.files.set(words[1], rest(2));
    else if (words[0] === 'FUNC') sym.functions.push({ text, rva: hex(1), size: hex(2), name: rest(4) });
    else if (words[0] === 'PUBLIC') sym.publics.push({ text, rva: hex(1), name: rest(3) });
    else if (text.startsWith('STACK WIN ')) {
      sym.frames.push({ text, rva: hex(3), size: hex(4), facts: [hex(7), hex(8), hex(9), rest(12)].join() });
    } else if (/^[0-9a-f]+ /.test(text)) {
      sym.lines.push({ text, rva: hex(0), size: hex(1), line: Number(words[2]), path: sym.files.get(words[3]) });
    }
  }
  return sym;
}

const holds = (range, rva) => rva >= range.rva && rva < range.rva + range.size;
const bytesOf = ({ rva, size }) => Array.from({ length: size }, (_, index) => rva + index);
const sameLine = (ours, theirs) =>
  ours?.line === theirs.line && ours.file.path.toLowerCase() === theirs.path?.toLowerCase();

/** OMAP maps the padding between reordered blocks to nothing. */
const isPadding = (pdb, rva) => pdb.isCode(rva) === undefined;

// Each comparison gives SAME, the rule that explains a difference, or nothing.

function compareFunction(theirs, pdb, sym) {
  const ours = pdb.symbolAt(theirs.rva);
  if (ours?.kind !== 'function' || ours.rva !== theirs.rva) return undefined;
  const name = withoutParameters(theirs.name);
  if (ours.size === theirs.size) {
    if (ours.name === name) return SAME;
    const lostUnderscore = sym.cpu !== 'x86' && ours.name === `_${name}`;
    return lostUnderscore ? 'dump_syms drops a leading underscore, which only x86 adds' : undefined;
  }
  const joinsPieces = bytesOf(theirs).every((rva) => pdb.symbolAt(rva)?.name === name || isPadding(pdb, rva));
  return joinsPieces && ours.size < theirs.size
    ? 'dump_syms joins pieces of a reordered function across the padding between them'
    : undefined;
}

function compareLine(theirs, pdb, sym) {
  if (theirs.size === 0) {
    const overruled = sym.lines.some((other) => other.size > 0 && holds(other, theirs.rva));
    return overruled ? 'covers no code: another record has its address' : undefined;
  }
  const ours = pdb.linesOfFunction(theirs.rva).find(({ rva }) => rva === theirs.rva);
  if (!sameLine(ours, theirs) || !sameLine(pdb.lineAt(theirs.rva), theirs)) return undefined;
  if (ours.size === theirs.size) return SAME;
  const owner = sym.functions.find((candidate) => holds(candidate, theirs.rva));
  return owner && ours.size < theirs.size && ours.rva + ours.size === owner.rva + owner.size
    ? 'runs past the end of its function, where we end it'
    : undefined;
}

function comparePublic(theirs, pdb, sym) {
  const ours = pdb.symbolAt(theirs.rva);
  if (ours?.rva === theirs.rva && ours.name === withoutParameters(theirs.name)) return SAME;
  const isLabel = ours?.kind === 'function' && sym.functions.some(({ rva }) => rva === ours.rva && rva < theirs.rva);
  return isLabel ? 'a label inside a function, where we name the function' : undefined;
}

/** The records nest, and dump_syms cuts them at the prolog's end, so ours must be one of those at the address. */
function compareFrame({ rva }, pdb, sym) {
  const ours = pdb.unwind.x86FrameAt(rva);
  if (!ours) return undefined;
  const rule = ours.rule.kind === 'program' ? ours.rule.text : Number(ours.rule.usesEbp ?? true);
  const facts = [ours.parameterBytes, ours.savedRegisterBytes, ours.localBytes, rule].join();
  return sym.frames.some((frame) => holds(frame, rva) && frame.facts === facts) ? SAME : undefined;
}

function findFunction(ours, pdb, sym) {
  if (sym.functions.some((theirs) => holds(theirs, ours.rva))) return SAME;
  const isThunk = !pdb.lineAt(ours.rva) && sym.publics.some(({ rva }) => rva === ours.rva);
  return isThunk ? 'an import thunk, which dump_syms lists as a public' : undefined;
}

function findLine(ours, pdb, sym) {
  return sym.lines.some((theirs) => theirs.rva === ours.rva && sameLine(ours, theirs)) ? SAME : undefined;
}

function checkPair(stem) {
  const warnings = [];
  const file = PagedFile.open(`${stem}.pdb`);
  const pdb = openPdbSymbols(file, (text) => warnings.push({ text }));
  const sym = readSym(`${stem}.sym`);
  const functions = [...pdb.functions()];
  const lines = new Map(functions.flatMap(({ rva }) => pdb.linesOfFunction(rva)).map((line) => [line.rva, line]));
  const checks = [
    ['MODULE', [{ text: sym.id }], ({ text }) => (text === debugKey(pdb.debugId) ? SAME : undefined)],
    ['FUNC', sym.functions, compareFunction],
    ['line', sym.lines, compareLine],
    ['PUBLIC', sym.publics, comparePublic],
    ['STACK WIN', sym.frames, compareFrame],
    ['our function', functions, findFunction],
    ['our line', lines.values(), findLine],
    ['warning', warnings, () => undefined],
  ];
  const counts = new Map();
  const failures = [];
  for (const [kind, records, compare] of checks) {
    for (const record of records) {
      const verdict = compare(record, pdb, sym);
      if (!verdict) failures.push(`${kind}: ${record.text ?? JSON.stringify(record)}`);
      const key = `${kind}: ${verdict ?? 'DIFFERENT'}`;
      counts.set(key, (counts.get(key) ?? 0) + 1);
    }
  }
  file.close();
  console.log(`${failures.length === 0 ? 'ok' : 'FAILED'} ${stem}`);
  for (const [key, count] of counts) console.log(`${String(count).padStart(8)}  ${key}`);
  for (const failure of failures.slice(0, MOST_SHOWN)) console.log(`  ${failure}`);
  return failures.length === 0;
}

const results = readdirSync(folder)
  .filter((name) => name.endsWith('.pdb'))
  .map((name) => join(folder, name.slice(0, -'.pdb'.length)))
  .filter((stem) => existsSync(`${stem}.sym`))
  .map(checkPair);
const passed = results.filter(Boolean).length;
if (results.length === 0) console.error(`${folder} holds no PDB with a .sym of the same name.`);
console.log(`${passed} passed, ${results.length - passed} failed`);
process.exitCode = passed > 0 && passed === results.length ? 0 : 1;
