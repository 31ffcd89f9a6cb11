import { createHash } from 'node:crypto';
import { mkdir, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ifAllowed } from './disk';

/** Short, since a build's symbols are often published after its first crash. */
const KEPT_MILLISECONDS = 60 * 60 * 1000;

/** What servers lately did not have. Each miss is an empty file, so processes need no lock to share them. */
export class Misses {
  private readonly folder: string;

  constructor(cache: string) {
    this.folder = join(cache, '.misses');
  }

  async has(id: string): Promise<boolean> {
    const stats = await ifAllowed(stat(this.pathOf(id)));
    if (!stats) return false;
    if (Math.abs(Date.now() - stats.mtimeMs) < KEPT_MILLISECONDS) return true;
    await this.forget(id);
    return false;
  }

  async remember(id: string): Promise<void> {
    await ifAllowed(mkdir(this.folder, { recursive: true }));
    await ifAllowed(writeFile(this.pathOf(id), ''));
  }

  async forget(id: string): Promise<void> {
    await ifAllowed(rm(this.pathOf(id), { force: true }));
  }

  private pathOf(id: string): string {
    return join(this.folder, createHash('sha256').update(id).digest('hex').slice(0, 32));
  }
}
