import { writeSync } from 'node:fs';
import { systemCodeOf } from '../../base/errors';

const CHUNK_CHARACTERS = 1 << 16;
const RETRY_MILLISECONDS = 2;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/** Standard output. Commands print without waiting, so a write blocks until a slow reader has taken it. */
export class Output {
  private pending = '';

  print(line: string): void {
    if (this.pending === '') setImmediate(() => this.flush());
    this.pending += `${line}\n`;
    if (this.pending.length >= CHUNK_CHARACTERS) this.flush();
  }

  clear(): void {
    if (process.stdout.isTTY) this.pending = CLEAR_SCREEN;
    this.flush();
  }

  flush(): void {
    const text = this.pending;
    this.pending = '';
    // Only the stream knows how to write Unicode to a console of Windows.
    if (process.stdout.isTTY) process.stdout.write(text);
    else writeAll(Buffer.from(text));
  }
}

function writeAll(bytes: Buffer): void {
  for (let written = 0; written < bytes.length;) {
    try {
      written += writeSync(process.stdout.fd, bytes, written);
    } catch (error) {
      const code = systemCodeOf(error);
      if (code === 'EPIPE' || code === 'EOF') process.exit();
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MILLISECONDS);
    }
  }
}
