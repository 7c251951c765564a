import { randomUUID } from 'node:crypto';
import { mkdir, open, readdir, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** A writer has its turn for milliseconds; one that keeps it this long was killed. */
const STALE_MS = 5000;
const PATIENCE_MS = 60_000;

/**
 * Replaces a file that other programs also write, whole or not at all. `update` reads the file and
 * gives its new text, or nothing to leave it; it may run more than once.
 *
 * A writer has its turn while its draft is the only one in the folder `path.lock`. One that was
 * wrongly taken for dead has lost its draft, so it cannot put out-of-date text in place.
 */
export async function updateFile(
  path: string,
  update: () => Promise<Iterable<string> | undefined>,
): Promise<void> {
  const lock = `${path}.lock`;
  const giveUpAt = Date.now() + PATIENCE_MS;
  while (!(await tryUpdate(path, lock, update).catch(unless('ENOENT')))) {
    if (Date.now() > giveUpAt) throw new Error(`cannot take the lock ${lock}`);
    await removeStaleDrafts(lock);
    await sleep(5 + Math.random() * 40);
  }
}

async function tryUpdate(
  path: string,
  lock: string,
  update: () => Promise<Iterable<string> | undefined>,
): Promise<boolean> {
  const draft = join(lock, randomUUID());
  await mkdir(lock, { recursive: true });
  const file = await open(draft, 'wx');
  try {
    if ((await readdir(lock)).length > 1) return false;
    const text = await update();
    if (text === undefined) return true;
    await writeFile(file, text);
    await file.sync();
    await file.close();
    await rename(draft, path);
    return true;
  } finally {
    await file.close();
    await rm(draft, { force: true });
    // It stays while it holds another writer's draft.
    await rmdir(lock).catch(() => {});
  }
}

async function removeStaleDrafts(lock: string): Promise<void> {
  for (const name of (await readdir(lock).catch(unless('ENOENT'))) ?? []) {
    const draft = join(lock, name);
    const status = await stat(draft).catch(unless('ENOENT'));
    if (status && Math.abs(Date.now() - status.mtimeMs) > STALE_MS)
      await rm(draft, { force: true });
  }
}

export function unless(code: string): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (error.code !== code) throw error;
    return undefined;
  };
}
