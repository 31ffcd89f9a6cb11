import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openDumpFile } from '../../src/session/dump-file';
import { buildCab, buildZip, FRAME } from '../formats/archive/builders';
import { CRASH, fixture, NOTES } from '../formats/archive/fixtures';
import { tempFolder } from '../support/temp';

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  return {
    ...real,
    openSync: vi.fn(real.openSync),
    statfsSync: vi.fn(real.statfsSync),
    unlinkSync: vi.fn(real.unlinkSync),
    writeSync: vi.fn(real.writeSync),
  };
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.clearAllMocks();
});

function useTempFolder(folder: string) {
  for (const variable of ['TMPDIR', 'TEMP']) vi.stubEnv(variable, folder);
}

function prepare(content: Buffer) {
  const path = join(tempFolder({ report: content }), 'report');
  const temp = tempFolder();
  useTempFolder(temp);
  const warnings: string[] = [];
  async function open(signal?: AbortSignal) {
    const file = await openDumpFile(path, { warn: (message) => warnings.push(message), signal });
    onTestFinished(() => file.close());
    return file;
  }
  return { open, temp, warnings };
}

const failWith = (code: string) => () => {
  throw Object.assign(new Error(code), { code });
};

const KERNEL = Buffer.concat([Buffer.from('PAGEDU64'), Buffer.alloc(3 * FRAME)]);

describe('finding the dump', () => {
  it.each([
    ['a plain dump', CRASH, undefined],
    ['a ZIP', fixture('deflate.zip'), 'crash.dmp'],
    ['a CAB', fixture('mszip.cab'), 'crash.dmp'],
    ['an entry under any name', buildZip({ 'fake.dmp': NOTES, '../../upload': CRASH }), '../../upload'],
    ['a likely name before others', buildZip({ blob: CRASH.subarray(0, 99), 'a.HDMP': CRASH }), 'a.HDMP'],
  ])('opens %s', async (_, content, entryName) => {
    const { open, warnings } = prepare(content);
    const file = await open();
    expect(file.entryName).toBe(entryName);
    expect(file.source.read(0, file.source.size).equals(CRASH)).toBe(true);
    expect(warnings).toEqual([]);
  });

  it('takes the first minidump, and names the other dumps', async () => {
    const { open, warnings } = prepare(buildCab({ 'memory.dmp': KERNEL, 'a.dmp': CRASH, 'b.mdmp': CRASH }));
    expect((await open()).entryName).toBe('a.dmp');
    expect(warnings).toEqual([expect.stringMatching(/a\.dmp was opened.*memory\.dmp, b\.mdmp/)]);
  });

  it('goes past a damaged dump to a sound one', async () => {
    const { open, warnings } = prepare(buildZip({ 'a.dmp': CRASH, 'b.dmp': CRASH }).fill(0, 9000, 9001));
    expect((await open()).entryName).toBe('b.dmp');
    expect(warnings).toEqual([expect.stringContaining('a.dmp in report is damaged')]);
  });

  it.each([
    ['an empty file', Buffer.alloc(0), 'report is empty'],
    ['an empty archive', buildZip({}), 'report holds no crash dump: it is empty'],
    ['an archive of other files', buildZip({ 'a\x1b.log': NOTES, 'b.xml': NOTES }), 'it has only a\\x1b.log, b.xml.'],
    ['an empty entry', buildZip({ 'a.dmp': Buffer.alloc(0) }), 'a.dmp in report is empty'],
    ['an encrypted dump', fixture('encrypted.zip'), 'crash.dmp in report is encrypted'],
    [
      'a kernel dump from its first block',
      buildCab({ k: KERNEL }).subarray(0, 2 * FRAME),
      'k in report is a kernel dump',
    ],
  ])('refuses %s', async (_, content, message) => {
    await expect(prepare(content).open()).rejects.toThrow(message);
  });
});

describe('the unpacked copy', () => {
  it('is private, has a name of ours, and loses it at once', async () => {
    const { open, temp } = prepare(fixture('deflate.zip'));
    await open();
    expect(fs.openSync).toHaveBeenCalledWith(expect.stringMatching(/dumpdbg-[\da-f-]+\.tmp$/), 'wx', 0o600);
    expect(fs.readdirSync(temp)).toEqual([]);
  });

  it('is removed on close or exit where an open file cannot be', async () => {
    const { open, temp } = prepare(fixture('deflate.zip'));
    const listeners = process.listenerCount('exit');
    vi.mocked(fs.unlinkSync).mockImplementationOnce(failWith('EBUSY'));
    const file = await open();
    expect([fs.readdirSync(temp).length, process.listenerCount('exit')]).toEqual([1, listeners + 1]);
    file.close();
    expect([fs.readdirSync(temp).length, process.listenerCount('exit')]).toEqual([0, listeners]);
  });

  it('reports a disk that fills up', async () => {
    const { open, temp } = prepare(fixture('mszip.cab'));
    vi.mocked(fs.writeSync).mockImplementationOnce(failWith('ENOSPC'));
    await expect(open()).rejects.toThrow(`There is not enough space in ${temp} to unpack crash.dmp`);
    expect(fs.readdirSync(temp)).toEqual([]);
  });

  it('is not begun on a disk that is too small', async () => {
    const { open } = prepare(fixture('mszip.cab'));
    vi.mocked(fs.statfsSync).mockReturnValueOnce({ blocks: 100, bavail: 1, bsize: 4096 } as fs.StatsFs);
    await expect(open()).rejects.toThrow('There is not enough space');
    expect(fs.writeSync).not.toHaveBeenCalled();
  });

  it('reports a temporary folder that does not exist', async () => {
    const { open, temp } = prepare(fixture('mszip.cab'));
    useTempFolder(join(temp, 'gone'));
    await expect(open()).rejects.toThrow(/crash\.dmp could not be unpacked to .*gone.*TMPDIR/);
  });

  it('is given up when opening is cancelled', async () => {
    const { open, temp } = prepare(fixture('mszip.cab'));
    const controller = new AbortController();
    vi.mocked(fs.writeSync).mockImplementationOnce(() => (controller.abort(), FRAME));
    await expect(open(controller.signal)).rejects.toMatchObject({ name: 'AbortError' });
    expect(fs.readdirSync(temp)).toEqual([]);
  });
});
