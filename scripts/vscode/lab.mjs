import { spawn, spawnSync } from 'node:child_process';
import assert from 'node:assert/strict';
import { accessSync, constants, cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { chromium } from 'playwright-core';
import { readJson, ROOT, runNode } from '../project.mjs';
import { installCodeServer } from './code-server.mjs';
import { TIMEOUT_MS, until } from './until.mjs';
import { Workbench } from './workbench.mjs';

export const SAMPLE = join(ROOT, 'media', 'sample');

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome'];

const SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.tips.enabled': false,
  // The debugger takes the focus when it likes.
  'workbench.quickOpen.closeOnFocusLost': false,
  'security.workspace.trust.startupPrompt': 'never',
  'extensions.ignoreRecommendations': true,
  'telemetry.telemetryLevel': 'off',
  'remote.autoForwardPorts': false,
};

function isProgram(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function launchBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const executablePath = BROWSERS.flatMap((name) => folders.map((folder) => join(folder, name))).find(isProgram);
  if (!executablePath) throw new Error(`The browser tests need one of these on the PATH: ${BROWSERS.join(', ')}.`);
  return chromium.launch({
    executablePath,
    chromiumSandbox: process.getuid?.() !== 0,
    args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}

/** Builds the VSIX and returns its path. */
export function packageExtension() {
  runNode([join(ROOT, 'scripts', 'package.mjs')], { stdio: ['ignore', 'ignore', 'inherit'] });
  const { name, version } = readJson(join(ROOT, 'package.json'));
  return join(ROOT, `${name}-${version}.vsix`);
}

/** A scratch folder, a browser, and code-servers that have the VSIX installed. */
export class Lab {
  folder = realpathSync(mkdtempSync(join(tmpdir(), 'dumpdbg-vscode-')));
  /** Keeps the adapter from the developer's own cache and servers. */
  adapterEnvironment = { DUMPDBG_CACHE: join(this.folder, 'cache'), _NT_SYMBOL_PATH: '', _NT_ALT_SYMBOL_PATH: '' };
  #entry = installCodeServer();
  #servers = new Map();
  #processGroups = [];
  #browser;

  static async open(vsix) {
    const lab = new Lab();
    // The servers lead their own process groups, which Ctrl+C does not reach.
    process.once('exit', () => lab.#cleanUp());
    for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
    const install = spawnSync(process.execPath, [...lab.#arguments('install'), '--install-extension', vsix], {
      env: lab.#environment(),
      encoding: 'utf8',
    });
    assert.equal(install.status, 0, `The VSIX could not be installed:\n${install.stdout}${install.stderr}`);
    lab.#browser = await launchBrowser();
    return lab;
  }

  /** A new folder. Each of `files` is a text, bytes, or `{ copy: PATH }`. */
  workspace(files, name = 'crashes') {
    const folder = join(mkdtempSync(join(this.folder, 'workspace-')), name);
    mkdirSync(folder);
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(join(folder, path), content);
      else cpSync(content.copy, join(folder, path), { recursive: true });
    }
    return folder;
  }

  /** Opens a window on `folder`, or an empty one. `trust` is 'trusted' or 'restricted'. */
  async window({ folder, trust = 'trusted', viewport = { width: 1400, height: 1000 }, payload = [] }) {
    if (!this.#servers.has(trust)) this.#servers.set(trust, this.#startServer(trust));
    const url = new URL(await this.#servers.get(trust));
    url.search = new URLSearchParams(folder ? { folder } : { ew: 'true' }).toString();
    if (payload.length > 0) url.searchParams.set('payload', JSON.stringify(payload).replaceAll('${host}', url.host));
    const page = await this.#browser.newPage({ viewport });
    page.setDefaultTimeout(TIMEOUT_MS);
    await page.goto(url.href);
    return new Workbench(page);
  }

  pages() {
    return this.#browser.contexts().flatMap((context) => context.pages());
  }

  async closeWindows() {
    for (const page of this.pages()) {
      // Leaving the page ends its extension host, which would otherwise wait hours for the window to come back.
      await page.goto('about:blank');
      await page.context().close();
    }
  }

  /** Undoes what a test has saved for the user or left in the cache. */
  forgetUserState() {
    rmSync(this.adapterEnvironment.DUMPDBG_CACHE, { recursive: true, force: true, maxRetries: 5 });
    for (const trust of this.#servers.keys()) this.#writeSettings(trust);
  }

  async close() {
    await this.#browser.close();
    this.#cleanUp();
  }

  #cleanUp() {
    for (const leader of this.#processGroups.splice(0)) {
      if (leader.exitCode === null) process.kill(-leader.pid, 'SIGKILL');
    }
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  #environment() {
    // In a terminal of VS Code these would send the command to that editor.
    const own = Object.entries(process.env).filter(([name]) => !/^(VSCODE_|CODE_SERVER_|PORT$)/.test(name));
    return {
      ...Object.fromEntries(own),
      ...this.adapterEnvironment,
      EXTENSIONS_GALLERY: '{}',
      XDG_DATA_HOME: join(this.folder, 'data'),
    };
  }

  #arguments(profile) {
    return [
      this.#entry,
      `--config=${join(this.folder, 'config.yaml')}`,
      `--user-data-dir=${join(this.folder, profile)}`,
      `--extensions-dir=${join(this.folder, 'extensions')}`,
    ];
  }

  /** The files that hold the user's own settings: a `machine` setting of a remote window goes to the second. */
  settingsFiles(trust = 'trusted') {
    return ['User', 'Machine'].map((layer) => join(this.folder, trust, layer, 'settings.json'));
  }

  #writeSettings(trust) {
    for (const [index, file] of this.settingsFiles(trust).entries()) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, JSON.stringify(index === 0 ? SETTINGS : {}));
    }
  }

  #startServer(trust) {
    this.#writeSettings(trust);
    const flags = ['--auth=none', '--bind-addr=127.0.0.1:0', '--disable-telemetry', '--disable-update-check'];
    flags.push(
      '--disable-proxy',
      '--ignore-last-opened',
      ...(trust === 'trusted' ? ['--disable-workspace-trust'] : []),
    );
    const server = spawn(process.execPath, [...this.#arguments(trust), ...flags], {
      env: this.#environment(),
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    this.#processGroups.push(server);
    let log = '';
    for (const stream of [server.stdout, server.stderr]) stream.on('data', (text) => (log += text));
    return until(() => /listening on (http:\S+)/.exec(log)?.[1] ?? assert.fail(`code-server did not start:\n${log}`));
  }
}
