import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { ConnectionError } from './errors';
import { packageFile } from './package-files';

export const DEMO_ADDRESS = 'sim:demo';
/** By address. Each has its `.cpp` and its `.elf` file in the package. */
export const DEMO_BOARDS = new Map([
  [DEMO_ADDRESS, { name: 'Demo board', file: 'demo/thermostat', about: 'a thermostat' }],
  [
    'sim:demo-printf',
    { name: 'Printing demo', file: 'demo/weather', about: 'a board that only prints' },
  ],
]);
export const STANDARD_INPUT = '-';

export type Address =
  | { kind: 'serial'; path: string }
  | { kind: 'tcp'; host: string; port: number }
  | { kind: 'simulator'; image: string }
  | { kind: 'file'; path: string };

const FORMS = 'a port, tcp://host:port, sim:demo, sim:FILE or a capture file';
const WINDOWS_PORT = /^(\\\\\.\\.+|COM\d+)$/i;

/** A path names a capture if it leads to a file or a pipe, and otherwise a port. */
export function parseAddress(text: string): Address {
  if (text.trim() === '') throw new ConnectionError('invalid', `No address. Give ${FORMS}.`);
  const demo = DEMO_BOARDS.get(text);
  if (demo) return { kind: 'simulator', image: packageFile(`${demo.file}.elf`) };
  if (text === 'sim:') {
    throw new ConnectionError('invalid', 'sim: needs "demo" or the path of a .hex or .elf file.');
  }
  if (text.startsWith('sim:')) return { kind: 'simulator', image: text.slice('sim:'.length) };
  if (/^(tcp|socket):/i.test(text)) return parseTcp(text);
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(text)) {
    throw new ConnectionError('invalid', `${text} is not a known kind of address. Give ${FORMS}.`);
  }
  return { kind: isCapture(text) ? 'file' : 'serial', path: text };
}

/** Makes a relative path in an address absolute. */
export function resolveAddress(text: string, folder: string): string {
  if (DEMO_BOARDS.has(text) || WINDOWS_PORT.test(text)) return text;
  const address = parseAddress(text);
  if (address.kind === 'tcp') return text;
  if (address.kind === 'simulator') return `sim:${resolve(folder, address.image)}`;
  return resolve(folder, text);
}

/** Short, for titles. */
export function addressName(text: string): string {
  const demo = DEMO_BOARDS.get(text);
  if (demo) return demo.name;
  if (text.startsWith('sim:')) return `sim:${basename(text.slice('sim:'.length))}`;
  if (text.startsWith('/dev/pts/')) return text.slice('/dev/'.length);
  return basename(text);
}

function parseTcp(text: string): Address {
  const match = /^\w+:\/\/(?:\[([\da-f:.]+(?:%\w+)?)\]|([^\s:/[\]]+)):(\d{1,5})\/?$/i.exec(text);
  const host = match?.[1] ?? match?.[2];
  const port = Number(match?.[3]);
  if (host && port >= 1 && port <= 65535) return { kind: 'tcp', host, port };
  throw new ConnectionError(
    'invalid',
    `${text} needs a host and a port from 1 to 65535, as in tcp://localhost:2000.`,
  );
}

function isCapture(path: string): boolean {
  if (path === STANDARD_INPUT) return true;
  if (WINDOWS_PORT.test(path)) return false;
  try {
    return !statSync(path).isCharacterDevice();
  } catch {
    // Opening it as a port says what is wrong.
    return false;
  }
}
