import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { markdownOf } from '../../src/extension/summary/markdown';
import { summarize } from '../../src/session/summary';
import { readText, save } from '../../src/session/summary-attachments';
import { offline } from '../../src/session/summary-offline';
import { buildZip } from '../formats/archive/builders';
import { tempFolder } from '../support/temp';
import { MARKUP, reportFiles } from '../vscode/support/report.mjs';

const SAMPLE = join(__dirname, '../../media/sample');
const { 'crashdump.dmp': dump, ...withoutDump } = reportFiles();

function report(files) {
  const folder = tempFolder({ 'report.zip': buildZip(files) });
  const dumpPath = join(folder, 'report.zip');
  return { dumpPath, cachePath: join(folder, 'cache'), symbolSearchPath: SAMPLE, workspaceFolders: [SAMPLE] };
}

it('shows the crashing line and the stack beside the rest of a report', async () => {
  const summary = await summarize(report(reportFiles()));
  const { excerpt, stack } = summary.crash;
  expect(excerpt.lines.find(({ number }) => number === excerpt.markedLine).text).toMatch(/\/\/ crash$/);
  expect(stack.frames[0]).toMatchObject({ role: 'blamed', local: { path: join(SAMPLE, 'sample.cpp') } });
  expect(summary.report.description).toBe('I pressed Check Out with no coupon.');
  const pictured = summary.report.attachments.filter(({ picture }) => picture?.startsWith('data:image/png;'));
  expect(pictured.map(({ name }) => name)).toEqual(['screenshot0.png']);
});

it('shows the rest of a report that has no dump, and says so', async () => {
  const summary = await summarize(report(withoutDump));
  expect(summary.problem).toMatch(/no crash dump/);
  expect(summary.report.attachments.map(({ name }) => name)).toContain('shop.log');
});

it('opens none of several dumps until one is chosen', async () => {
  const options = report({ 'a.dmp': dump, 'b.dmp': dump });
  expect(await summarize(options)).toMatchObject({ crash: undefined, problem: undefined });
  expect((await summarize({ ...options, dumpEntry: 'b.dmp' })).crash).toBeDefined();
});

it('shows no picture that is one only by name', async () => {
  const summary = await summarize(report({ ...withoutDump, 'screenshot0.png': Buffer.from('<svg onload="x()"/>') }));
  expect(summary.report.attachments.filter(({ picture }) => picture)).toEqual([]);
});

it("marks a thread's lines in a log, and saves an attachment as it is", async () => {
  const { dumpPath: path } = report(withoutDump);
  expect((await readText({ path, name: 'shop.log', threadId: 1 })).markedLines).toEqual([0, 2]);
  const destination = join(tempFolder(), 'saved');
  await save({ path, name: 'video.ogg', destination });
  expect(readFileSync(destination)).toEqual(withoutDump['video.ogg']);
});

it('searches the caches of servers and shares, but not them', () => {
  const symbolSearchPath = '/build;srv*/store*https://a.example;\\\\host\\share;cache*/c;symsrv*symsrv.dll*/d*//host/e';
  const options = { dumpPath: 'a.dmp', cachePath: '/cache', symbolSearchPath, trustedHosts: ['a.example'] };
  expect(offline({ ...options, searchMicrosoftSymbolServer: true }, ['SRV*http://b.example'])).toMatchObject({
    symbolSearchPath: '/build;srv*/store;srv*/c;srv*/d;srv*/cache',
    searchMicrosoftSymbolServer: false,
    trustedHosts: [],
  });
});

it("keeps a report's text inside code in Markdown", async () => {
  const summary = await summarize(report(reportFiles()));
  const markdown = markdownOf('`[a](b).zip', { ...summary, report: { ...summary.report, description: '```\n# @all' } });
  expect(markdown).toContain('## Crash in `` `[a](b).zip ``');
  expect(markdown).toContain('````text\n```\n# @all\n````');
  expect(markdown).toContain(MARKUP);
  expect(markdown.replace(/^(`{3,})text\n[^]*?\n\1$/gm, '')).not.toContain(MARKUP);
});
