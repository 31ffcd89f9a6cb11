import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { GitHistory, type Revision } from '../../src/sources/git-history';
import { tempFolder } from '../support/temp';
import { built, setUp } from './set-up';

const OLD = built('C:\\agent\\1\\s\\game\\tick.cpp', 'old\r\n');

function repository(folder = tempFolder()) {
  const git = (...args: string[]) => execFileSync('git', args, { cwd: folder, stdio: 'pipe' }).toString().trim();
  const commit = (path: string, text: string) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
    git('add', '.');
    git('commit', '-m', 'Change');
    return git('rev-parse', 'HEAD');
  };
  mkdirSync(folder, { recursive: true });
  git('init', '-b', 'main');
  return { folder, git, commit };
}

const resolveIn = (folder: string, file = OLD) =>
  setUp({}, { workspaceFolders: [folder] }).library.resolve(file, undefined);
const copyFrom = (commit: string) => ({
  kind: 'copy',
  origin: `git ${commit.slice(0, 7)}`,
  text: 'old\n',
  verified: true,
});

beforeEach(() => {
  const config = tempFolder({ config: '[user]\nname = Test\nemail = test@example.com\n' });
  vi.stubEnv('GIT_CONFIG_GLOBAL', join(config, 'config'));
  vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
  // A hook that runs the tests sets these to the checkout's own repository.
  for (const name of ['GIT_DIR', 'GIT_INDEX_FILE', 'GIT_WORK_TREE']) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

describe('the built revision in git', () => {
  it('is shown in place of the changed file, which stays as it is', async () => {
    const { folder, git, commit } = repository();
    commit('Game/Tick.cpp', 'older\n');
    const old = commit('Game/Tick.cpp', 'old\n');
    commit('Game/Tick.cpp', 'new\n');
    expect(await resolveIn(folder)).toEqual(copyFrom(old));
    expect(await resolveIn(join(folder, 'Game'))).toEqual(copyFrom(old));
    expect(await resolveIn(folder, built(OLD.path, 'never committed'))).toMatchObject({ verdict: 'different' });
    expect(git('status', '--porcelain')).toBe('');
  });

  it('does not hold up the answer while git is slow, and tells of the file later', async () => {
    let arrive!: (revision: Revision) => void;
    const find = vi.spyOn(GitHistory.prototype, 'find').mockReturnValue(new Promise((resolve) => (arrive = resolve)));
    onTestFinished(() => find.mockRestore());
    const { library } = setUp();
    const listener = vi.fn();
    library.listen(listener);
    const early = await library.resolveSoon(OLD, undefined);
    expect(early.resolved.kind).toBe('missing');
    arrive({ commit: '1234567890', content: Buffer.from('old\n') });
    expect(await early.superseded).toBe(true);
    expect(listener).toHaveBeenCalled();
    expect(await library.resolveSoon(OLD, undefined)).toEqual({ resolved: copyFrom('1234567') });
  });

  it('is found after the file was moved and changed', async () => {
    const { folder, git, commit } = repository();
    const old = commit('game/tick.cpp', 'old\n');
    git('mv', 'game/tick.cpp', 'loop.cpp');
    commit('loop.cpp', 'new\n');
    expect(await resolveIn(folder)).toEqual(copyFrom(old));
  });

  it('is found on another branch, and where only a merge made it', async () => {
    const { folder, git, commit } = repository();
    commit('game/tick.cpp', 'base\n');
    git('switch', '-c', 'release');
    commit('game/tick.cpp', 'release\n');
    git('switch', 'main');
    commit('game/tick.cpp', 'main\n');
    git('switch', 'release');
    git('merge', '-s', 'ours', '--no-commit', 'main');
    const merge = commit('game/tick.cpp', 'old\n');
    git('switch', 'main');
    expect(await resolveIn(folder)).toEqual(copyFrom(merge));
  });

  it('is found in a repository inside the workspace', async () => {
    const workspace = tempFolder();
    const { commit } = repository(join(workspace, 'engine'));
    const old = commit('game/tick.cpp', 'old\n');
    commit('game/tick.cpp', 'new\n');
    expect(await resolveIn(workspace)).toEqual(copyFrom(old));
  });

  it('is taken from the commit that the PDB names', async () => {
    const { folder, commit } = repository();
    commit('game/tick.cpp', 'old\n');
    const named = commit('other.cpp', '');
    const query = { file: OLD, folders: [folder], localPath: undefined, commits: ['f'.repeat(40), named] };
    expect(await new GitHistory(() => undefined).find(query)).toMatchObject({ commit: named });
  });

  it('takes a path literally', async () => {
    const { folder, commit } = repository();
    const old = commit('--all [1].cpp', 'old\n');
    commit('--all [1].cpp', 'new\n');
    expect(await resolveIn(folder, { ...OLD, path: 'C:\\--all [1].cpp' })).toEqual(copyFrom(old));
    for (const path of ['C:\\*.cpp', 'C:\\a\0\n.cpp', '..\\..', '']) {
      expect(await resolveIn(folder, { ...OLD, path })).toEqual({ kind: 'missing', reasons: [] });
    }
  });

  it("runs nothing that the repository's configuration names", async () => {
    const { folder, git, commit } = repository();
    commit('.gitattributes', '* diff=own filter=own\n');
    const old = commit('game/tick.cpp', 'old\n');
    commit('game/tick.cpp', 'new\n');
    const settings = ['core.fsmonitor', 'core.pager', 'diff.external', 'diff.own.textconv', 'filter.own.smudge'];
    for (const setting of settings) git('config', setting, 'echo > ran');
    expect(await resolveIn(folder)).toEqual(copyFrom(old));
    expect(existsSync(join(folder, 'ran'))).toBe(false);
  });

  it('fetches nothing into a partial clone, and uses what that has', async () => {
    const { folder, git, commit } = repository();
    git('config', 'uploadpack.allowFilter', 'true');
    const old = commit('game/tick.cpp', 'old\n');
    commit('game/tick.cpp', 'between\n');
    commit('game/tick.cpp', 'new\n');
    const clone = tempFolder();
    git('clone', '--filter=blob:none', pathToFileURL(folder).href, clone);
    expect(await resolveIn(clone)).toMatchObject({ verdict: 'different' });
    git('-C', clone, 'show', `${old}:game/tick.cpp`);
    expect(await resolveIn(clone)).toEqual(copyFrom(old));
  });

  it('is no error where git is not installed', async () => {
    const { folder, commit } = repository();
    commit('game/tick.cpp', 'old\n');
    commit('game/tick.cpp', 'new\n');
    vi.stubEnv('PATH', tempFolder());
    expect(await resolveIn(folder)).toMatchObject({ verdict: 'different' });
  });
});
