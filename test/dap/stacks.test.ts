import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { expectedStack, lineOf, programPath, realCrash } from '../fixtures/fixtures';
import { debug } from '../support/dap-client';
import { synthetic } from '../support/dumps';

test('frames have their function, file and line, and inlined ones are marked', async () => {
  const frames = await (await debug(realCrash('o2', 'inline'))).frames();
  const expected = expectedStack('o2', 'inline').map((frame) => ({
    name: `${frame.inline ? '[inline] ' : ''}${frame.function}`,
    source: { name: frame.file, path: programPath(frame.file) },
    line: frame.line,
  }));
  expect(frames.slice(0, expected.length)).toMatchObject(expected);
});

test('pages through an overflow, with totalFrames ahead of each page until the last', async () => {
  const client = await debug(realCrash('o2', 'overflow'));
  const { threadId } = client;
  const paged = [];
  for (let levels = 1, total = 1; paged.length < total; levels = paged.length === 1 ? 19 : 4000) {
    const page = await client.request('stackTrace', { threadId, startFrame: paged.length, levels });
    expect(page.stackFrames.length).toBeLessThanOrEqual(levels);
    paged.push(...page.stackFrames);
    total = page.totalFrames;
  }
  const expected = expectedStack('o2', 'overflow').map((frame) => frame.function);
  expect(paged.slice(0, expected.length).map(({ name }) => name)).toEqual(expected);
  expect(new Set(paged.map(({ id }) => id)).size).toBe(paged.length);
  expect(await client.request('stackTrace', { threadId, startFrame: 99_999, levels: 5 })).toEqual({
    stackFrames: [],
    totalFrames: paged.length,
  });
});

test('a scanned frame is marked as guessed wherever it shows', async () => {
  const client = await debug(realCrash('o2', 'chain', { with: [], style: 'windows' }));
  const caller = await client.frame(1);
  expect((await client.frame()).name).not.toContain('guessed');
  expect(caller.name).toMatch(/^\[guessed\] /);
  expect((await client.request('scopes', { frameId: caller.id })).scopes[0].name).toContain('guessed');
  expect((await client.console('k'))[2]).toContain('[guessed]');
  expect((await client.console('r', caller.id)).join()).toContain('[guessed]');
});

test('a frame with no line has a .disasm source whose line holds its address', async () => {
  const client = await debug(realCrash('o2', 'chain', { with: ['exe'] }));
  for (const { source, line, instructionPointerReference } of (await client.frames()).filter((one) => one.source)) {
    expect(source?.name).toMatch(/\.disasm$/);
    const { content } = await client.request('source', { sourceReference: source?.sourceReference });
    expect(content.split('\n')[line - 1].split(' ')[0]).toBe(instructionPointerReference);
  }
});

test('a source that is nowhere keeps its name and line, and says what to do', async () => {
  const client = await debug({ dumpPath: realCrash('o2', 'chain').dumpPath });
  const { source, line } = await client.frame();
  expect([source?.name, source?.path, line]).toEqual(['app.cpp', undefined, lineOf('app.cpp', 'store')]);
  const { content } = await client.request('source', { source });
  expect(
    content
      .split('\n')
      .slice(line - 1)
      .join(' '),
  ).toMatch(/^\/\/ Line \d+ of app\.cpp.*not found.*sourceFileMap/);
});

test('only the frames above the first with a source are dimmed', async () => {
  const frames = await (await debug(realCrash('o2', 'null-call'))).frames({ levels: 3 });
  expect(frames.map(({ source }) => source?.presentationHint)).toEqual(['deemphasize', undefined, undefined]);
});

test('honours zero-based lines and URI paths', async () => {
  const client = await debug(realCrash('o2', 'chain'), {
    linesStartAt1: false,
    columnsStartAt1: false,
    pathFormat: 'uri',
  });
  expect(await client.frame()).toMatchObject({
    line: lineOf('app.cpp', 'store') - 1,
    column: 0,
    source: { path: pathToFileURL(programPath('app.cpp')).href },
  });
});

test('the crashed thread comes first, and only it has an exception', async () => {
  const threads = [{ id: 4 }, { id: 8, name: 'worker' }];
  const client = await debug(synthetic({ threads, exception: { threadId: 8, parameters: [1, 0x1234] } }));
  expect((await client.request('threads')).threads).toMatchObject([{ id: 8, name: 'worker (8)' }, { id: 4 }]);
  expect(await client.request('exceptionInfo', { threadId: 8 })).toMatchObject({
    exceptionId: expect.stringMatching(/c0000005/i),
    description: expect.stringMatching(/writ.*1234/i),
    breakMode: 'unhandled',
  });
  await expect(client.request('exceptionInfo', { threadId: 4 })).rejects.toThrow('no exception');
});

test('loadedSources lists the files on the stacks', async () => {
  const { sources } = await (await debug(realCrash('o2', 'callback'))).request('loadedSources');
  expect(sources).toEqual(
    expect.arrayContaining(['app.cpp', 'plugin.cpp'].map((name) => ({ name, path: programPath(name) }))),
  );
});
