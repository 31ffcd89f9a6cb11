import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors';
import { LAUNCH_ATTRIBUTES, parseLaunchArguments } from '../../src/dap/launch-attributes';

const cwd = resolve('/project');
const at = (path: string) => join(cwd, path);
const parse = (attributes: object) => parseLaunchArguments({ cwd, dumpPath: 'a.dmp', ...attributes }).session;

describe('launch arguments', () => {
  it('starts relative paths at cwd, which is also the workspace', () => {
    expect(parse({ program: 'out/a.exe' })).toMatchObject({
      dumpPath: at('a.dmp'),
      program: at('out/a.exe'),
      workspaceFolders: [cwd],
    });
  });

  it("falls back on the adapter's folder", () => {
    expect(parseLaunchArguments({ coreFile: 'a.dmp' }).session).toMatchObject({
      dumpPath: resolve('a.dmp'),
      workspaceFolders: [process.cwd()],
    });
  });

  it('keeps an empty list of workspace folders', () => {
    expect(parse({ workspaceFolders: [] }).workspaceFolders).toEqual([]);
  });

  it.each([
    [' "my dumps/a.dmp" ', at('my dumps/a.dmp')],
    ["'a.dmp'", at('a.dmp')],
    ["it's.dmp", at("it's.dmp")],
    ['~/a.dmp', join(homedir(), 'a.dmp')],
    ['"C:\\dumps\\a.dmp"', 'C:\\dumps\\a.dmp'],
  ])('reads the path %s', (dumpPath, expected) => {
    expect(parse({ dumpPath }).dumpPath).toBe(expected);
  });

  it("joins the search paths in order, and keeps WinDbg's keywords and URLs", () => {
    const { symbolSearchPath } = parse({
      symbolSearchPath: '"a"; ;SRV*store*https://example.com/symbols;cache*',
      symbolOptions: { searchPaths: ['b'] },
    });
    expect(symbolSearchPath).toBe(`${at('a')};SRV*${at('store')}*https://example.com/symbols;cache*;${at('b')}`);
  });

  it.each([
    { sourceFileMap: { 'C:\\build': 'src' } },
    { sourceFileMap: { 'C:\\build': { editorPath: 'src', useForBreakpoints: true } } },
    { sourceMap: { 'C:\\build': 'src' } },
    { sourceMap: [['C:\\build', 'src']] },
    { sourceMap: ['C:\\build', 'src'] },
  ])('reads the source map %j', (attributes) => {
    expect(parse(attributes).sourceFileMap).toEqual({ 'C:\\build': at('src') });
  });

  it('keeps a UNC store, and starts a relative cache at cwd', () => {
    const symbolSearchPath = 'cache*c;symsrv*symsrv.dll*\\\\files\\symbols*http://example.com';
    expect(parse({ symbolSearchPath }).symbolSearchPath).toBe(symbolSearchPath.replace('*c;', `*${at('c')};`));
  });

  it("reads cppvsdbg's symbol options, and the options for sources", () => {
    const moduleFilter = { mode: 'loadOnlyIncluded', includedModules: ['a*.dll'], includeSymbolsNextToModules: false };
    const symbolOptions = { searchMicrosoftSymbolServer: true, cachePath: 'cache', moduleFilter };
    const sources = { requireExactSource: true, trustedHosts: ['example.com'] };
    expect(parse({ symbolOptions, ...sources })).toMatchObject({
      ...symbolOptions,
      ...sources,
      cachePath: at('cache'),
    });
  });

  it('ignores unknown attributes and nulls', () => {
    expect(parse({ stopAtEntry: 1, program: null, symbolOptions: { searchNuGetOrgSymbolServer: 2 } })).toEqual(
      parse({}),
    );
  });

  it.each([undefined, {}, { dumpPath: '' }, { dumpPath: '""' }])('asks for dumpPath when given %j', (args) => {
    expect(() => parseLaunchArguments(args)).toThrow(/Set "dumpPath"/);
  });

  it.each([
    [{ program: 3 }, /"program" must be a string\. Write it as "program": "/],
    [{ initCommands: 'k' }, /"initCommands" must be a list of strings/],
    [{ sourceFileMap: { a: 1 } }, /"sourceFileMap" must be/],
    [{ requireExactSource: 'yes' }, /must be true or false/],
    [{ symbolOptions: { moduleFilter: { mode: 'all' } } }, /loadAllButExcluded or loadOnlyIncluded/],
    [{ symbolOptions: 'a' }, /Write it as "symbolOptions": \{ "searchPaths": \[/],
  ])('refuses %j by name, with an example', (attributes, message) => {
    expect(() => parse(attributes)).toThrow(message);
  });

  it('accepts the example of every attribute', () => {
    for (const { type, example } of Object.values(LAUNCH_ATTRIBUTES)) expect(type.parse(example)).toBeDefined();
  });

  it('gives options or an InputError for any JSON', () => {
    const names = fc.constantFrom(...Object.keys(LAUNCH_ATTRIBUTES).map((name) => name.split('.')[0]));
    fc.assert(
      fc.property(names, fc.jsonValue(), (name, value) => {
        try {
          parse({ [name]: value });
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
    );
  });
});
