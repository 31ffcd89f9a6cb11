import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';
import { languageContributions } from '../../src/extension/manifest/languages';
import { PROJECT } from '../support/cli';

const grammars = languageContributions().grammars as { scopeName: string; path: string }[];
const wasm = readFileSync(createRequire(import.meta.url).resolve('vscode-oniguruma/release/onig.wasm'));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async (scope) =>
    JSON.parse(readFileSync(PROJECT + grammars.find(({ scopeName }) => scopeName === scope)?.path, 'utf8')),
});

/** The line with each coloured piece as `‹kind text›`, the kind being the second part of its innermost scope. */
async function coloured(scope: string, line: string) {
  const tokens = (await registry.loadGrammar(scope))?.tokenizeLine(line, textmate.INITIAL).tokens ?? [];
  return tokens
    .map(({ startIndex, endIndex, scopes }) => {
      const text = line.slice(startIndex, endIndex);
      const name = scopes.slice(1).findLast((one) => !/^(meta|punctuation)/.test(one));
      return name ? `‹${name.split('.').slice(0, 2).join('.')} ${text}›` : text;
    })
    .join('');
}

const plain = (marked: string) => marked.replace(/‹\S+ |›/g, '');

test.each([
  '‹keyword.other kvn› ‹constant.numeric 10›; ‹keyword.other .cls›',
  '‹comment.line * k; q›',
  '‹comment.line $$ note›; ‹keyword.other q›',
  '‹keyword.control $$><›‹string.unquoted a b.wds›; ‹keyword.other q›',
  '‹keyword.control $<›‹string.unquoted a;b›',
  '‹keyword.other .echo› ‹string.unquoted k ›‹variable.parameter ${x}›',
  '‹keyword.operator ~*›‹keyword.other k›',
  '‹keyword.other .foreach› ‹variable.parameter /s› (q ‹string.quoted "a;b"›) { ‹keyword.other k› }',
  '‹support.function !someone.elses› ‹variable.language @rsp› ‹constant.numeric L10› ‹entity.name app›!‹entity.name main›',
  'quiet',
])('script: %s', async (marked) => {
  expect(await coloured('source.dump-script', plain(marked))).toBe(marked);
});

test.each([
  '‹markup.heading 0:000> ›‹keyword.other k› ‹constant.numeric 5›',
  'k is only output here',
  '‹constant.numeric 00000000`0012ff40› ‹invalid.unsure [guessed]› ‹entity.name app›!‹entity.name main›+‹constant.numeric 0x1c› ‹string.other [C:\\a.cpp @ 7]›',
  '‹variable.language eax›=‹constant.numeric 0000002a› ‹variable.language ebx›=‹comment.other ????????›',
])('transcript: %s', async (marked) => {
  expect(await coloured('text.dump-transcript', plain(marked))).toBe(marked);
});

test.each([
  '‹comment.line ; app!main+0x4›',
  '‹constant.numeric 0x00401000›  ‹comment.other 83 00 2a›   ‹keyword.other add› ‹storage.type dword› ‹storage.type ptr› [‹variable.language eax›],‹constant.numeric 2Ah› ‹comment.line ; guessed start›',
  '‹constant.numeric 0x0000000140001000›  ‹comment.other 20 04 00 91›   ‹keyword.other add› ‹variable.language x0›, ‹variable.language x1›, ‹constant.numeric #1›',
  '‹constant.numeric 0x00401000›  ‹comment.other ??›   ‹invalid.missing (not in the dump)›',
])('disassembly: %s', async (marked) => {
  expect(await coloured('source.dump-disassembly', plain(marked))).toBe(marked);
});
