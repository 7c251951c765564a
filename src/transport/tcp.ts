import { once } from 'node:events';
import { connect } from 'node:net';
import { ConnectionError } from './errors';
import type { Transport, TransportListener } from './transport';

const CONNECT_TIMEOUT_MS = 10_000;
/** A board that loses power says no goodbye; probes notice it. */
const KEEP_ALIVE_MS = 5000;

export async function openTcp(
  host: string,
  port: number,
  listener: TransportListener,
  signal?: AbortSignal,
): Promise<Transport> {
  const name = host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
  // Nagle's algorithm would hold each small request back for the peer's acknowledgement.
  const socket = connect({ host, port, noDelay: true }).setKeepAlive(true, KEEP_ALIVE_MS);
  const silent = Object.assign(new Error('no answer'), { code: 'ETIMEDOUT' });
  const timer = setTimeout(() => socket.destroy(silent), CONNECT_TIMEOUT_MS);
  try {
    await once(socket, 'connect', { signal });
  } catch (cause) {
    socket.destroy();
    throw explain(name, cause as NodeJS.ErrnoException);
  } finally {
    clearTimeout(timer);
  }

  let open = true;
  let reason = `${name} closed the connection`;
  socket.on('error', (cause) => (reason = `The connection to ${name} broke: ${cause.message}`));
  socket.on('close', () => open && listener.closed(new ConnectionError('missing', reason)));
  let paused = false;
  // Not at once: the listener hears nothing until its opener has the transport.
  const flow = (): void => void setImmediate(() => paused || socket.resume());
  socket.pause().on('data', (bytes) => open && listener.data(bytes));
  flow();
  const noLines = (): Promise<void> =>
    Promise.reject(new Error(`${name} is a TCP connection, which has no DTR, RTS or break.`));

  return {
    bootMs: 0,
    write: (bytes) =>
      new Promise((resolve, reject) => {
        socket.write(bytes, (cause) => {
          if (cause) reject(new Error(`Cannot write to ${name}: the connection is closed`));
          else resolve();
        });
      }),
    pause() {
      paused = true;
      socket.pause();
    },
    resume() {
      paused = false;
      flow();
    },
    setSignals: noLines,
    resetBoard: noLines,
    async close() {
      open = false;
      if (!socket.closed) await new Promise((resolve) => socket.destroy().once('close', resolve));
    },
  };
}

function explain(name: string, { code, message }: NodeJS.ErrnoException): ConnectionError {
  const missing = (text: string): ConnectionError => new ConnectionError('missing', text);
  switch (code) {
    case 'ECONNREFUSED':
      return missing(`${name} refused the connection. Start its server, or check the port number.`);
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return missing(`The host of ${name} was not found. Check its name.`);
    case 'ETIMEDOUT':
    case 'EHOSTUNREACH':
    case 'ENETUNREACH':
      return missing(`${name} does not answer. Check that it is switched on and on this network.`);
    default:
      return new ConnectionError('failed', `Cannot connect to ${name}: ${message || code}`);
  }
}
