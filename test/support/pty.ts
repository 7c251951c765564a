import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { openTransport } from '../../src/transport/open';
import type { Transport } from '../../src/transport/transport';

export interface Pty {
  /** The port that the code under test opens. */
  path: string;
  /** Unplugs it: the port hangs up and its path goes away. */
  close(): Promise<void>;
}

/** Two joined pseudo-terminals. Give `path` to plug in again under an earlier name. */
export async function ptyPair(path?: string): Promise<Pty & { devicePath: string }> {
  const folder = mkdtempSync(join(tmpdir(), 'serial-lens-pty-'));
  const ends = [path ?? join(folder, 'port'), join(folder, 'device')];
  const socat = spawn(
    'socat',
    ends.map((end) => `pty,raw,echo=0,link=${end}`),
    { stdio: 'ignore' },
  );
  await once(socat, 'spawn');
  const exited = once(socat, 'exit');
  while (!ends.every((end) => existsSync(end))) {
    if (socat.exitCode !== null) throw new Error(`socat could not create ${ends.join(' and ')}`);
    await sleep(2);
  }
  return {
    path: ends[0]!,
    devicePath: ends[1]!,
    async close() {
      socat.kill();
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export interface PtyDevice extends Pty {
  /** Sends as the device. Opening a port discards what was sent before. */
  write(bytes: Uint8Array | string): Promise<void>;
}

/** A pseudo-terminal behind which the test plays the device. */
export async function ptyDevice(
  receive: (bytes: Uint8Array) => void = () => {},
  path?: string,
): Promise<PtyDevice> {
  const pair = await ptyPair(path);
  const line = await openTransport(pair.devicePath, {}, { data: receive, closed() {} });
  return {
    path: pair.path,
    write: (bytes) => line.write(Buffer.from(bytes)),
    async close() {
      await line.close();
      await pair.close();
    },
  };
}

export interface SimulatedBoard extends Pty {
  /** Opening the port does not reset this board: call it to hear what the firmware says at start. */
  reset(): Promise<void>;
  /** Runs another image behind the same port, as after an upload. */
  flash(image: string): Promise<void>;
}

/** A .hex or .elf file (or `demo`) in the simulator, behind a pseudo-terminal. Needs a build. */
export async function simulatedBoard(image: string, path?: string): Promise<SimulatedBoard> {
  let chip: Transport | undefined;
  // What is sent while one side is closing is lost, as on a wire.
  const lose = () => {};
  const pty = await ptyDevice((bytes) => void chip?.write(bytes).catch(lose), path);
  const flash = async (file: string) => {
    await chip?.close();
    chip = await openTransport(
      `sim:${file}`,
      {},
      {
        data: (bytes) => void pty.write(bytes).catch(lose),
        closed(cause) {
          throw cause;
        },
      },
    );
  };
  const close = async () => {
    await chip?.close();
    await pty.close();
  };
  await flash(image).catch(async (error) => {
    await close();
    throw error;
  });
  return { path: pty.path, reset: () => chip!.resetBoard(), flash, close };
}
