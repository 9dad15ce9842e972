// The private folder that lowmode and the ranks share. It and the ranks go when the call ends, or when this process does.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { LowmodeError } from '../../../threads/error.js';
import type { Piece } from '../../io/atomic.js';

/**
 * A process that is killed runs no handler, so a shell waits for the end of its input, which comes however this process
 * ends. The last line that it has read is the launcher's process group, or empty.
 */
const WARDEN = `
trap '' HUP INT TERM
while read -r line; do group=$line; done
if [ -n "$group" ] && kill -s TERM -- "-$group"; then sleep 2; kill -s KILL -- "-$group"; fi
rm -rf -- "$1"`;

const CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  ENOENT: 'there is no such folder',
  ENOTDIR: 'it is not a folder',
  EACCES: 'permission denied',
  EROFS: 'the file system is read-only',
};

function cannotWrite(directory: string, error: unknown): unknown {
  if (!(error instanceof Error && 'errno' in error && 'code' in error)) return error;
  const cause = CAUSES[String(error.code)] ?? error.message;
  const message = `cannot write scratch files to ${directory}: ${cause}. Name another folder as the engine's directory.`;
  return new LowmodeError('ENGINE_FAILED', message, { cause: error });
}

export class Scratch {
  private readonly warden: ChildProcess;

  private constructor(
    private readonly directory: string,
    readonly folder: string,
  ) {
    this.warden = spawn('/bin/sh', ['-c', WARDEN, 'lowmode', folder], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    // Without a warden the call still cleans up after itself.
    for (const emitter of [this.warden, this.warden.stdin]) emitter?.on('error', () => {});
  }

  /** Only the user can enter the folder. */
  static async create(directory: string): Promise<Scratch> {
    try {
      return new Scratch(directory, await mkdtemp(join(resolve(directory), 'lowmode-')));
    } catch (error) {
      throw cannotWrite(directory, error);
    }
  }

  /** Gives the path of the new file. */
  async write(name: string, content: Iterable<Piece> | AsyncIterable<Piece>, signal?: AbortSignal): Promise<string> {
    const path = join(this.folder, name);
    try {
      await writeFile(path, content, { signal, mode: 0o600 });
      return path;
    } catch (error) {
      signal?.throwIfAborted();
      throw cannotWrite(this.directory, error);
    }
  }

  /** Names the process group that must not outlive this process, or none. */
  watch(group?: number): void {
    this.warden.stdin?.write(`${group ?? ''}\n`);
  }

  async remove(): Promise<void> {
    try {
      await rm(this.folder, { recursive: true, force: true, maxRetries: 5 });
    } finally {
      const { warden } = this;
      warden.stdin?.end();
      if (warden.pid !== undefined && warden.exitCode === null && warden.signalCode === null)
        await once(warden, 'exit');
    }
  }
}
