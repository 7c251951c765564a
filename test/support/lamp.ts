import type { Peer } from './replay';

export const HOSTILE_NAME = '<img src=x onerror=document.title=1>';

export const LAMP_SKETCH = `#include <simpleRPC.h>

int inc(int a) {
  return a + 1;
}

byte ping() {
  return 42;
}

void setup() {
  Serial.begin(9600);
}

void loop() {
  // interface(Serial, ping, "old: Not this one.");
  interface(
    Serial,
    inc, F("inc: Add one. @a: A value. "
           "@return: The value plus one."),
    ping, "ping: Answer.");
}
`;

/** The device's listing: a signature and a doc string each, and the size of its arguments. */
const METHODS: [listing: string, size: number, run: (args: Buffer) => Uint8Array | undefined][] = [
  [
    'h: h;inc: Add one. @a: A value. @return: The value plus one.',
    2,
    (a) => int16(a.readInt16LE() + 1),
  ],
  ['B:;ping: Answer.', 0, () => Buffer.of(42)],
  [': ? B;led.set: Switch the lamp. @on: Lit. @level: Its brightness.', 2, () => Buffer.of(0)],
  [
    'h: (hh);sum: Add a pair. @pair: Two values.',
    4,
    (a) => int16(a.readInt16LE() + a.readInt16LE(2)),
  ],
  ['B:;hang: Never answers.', 0, () => undefined],
  [`s:;${HOSTILE_NAME}: <b>bold</b>`, 0, () => Buffer.from('<i>x</i> [run](command:a) $(bug)\0')],
];

/** A simpleRPC device of protocol 4. */
export class Lamp implements Peer {
  heard = '';
  /** Each call's index and argument bytes, in hex. */
  readonly calls: string[] = [];

  connect(send: (bytes: Uint8Array) => void): (bytes: Buffer) => void {
    let held = Buffer.alloc(0);
    return (bytes) => {
      this.heard += bytes.toString('hex');
      held = Buffer.concat([held, bytes]);
      while (held.length > 0) {
        const [, size = 0, run] = METHODS[held[0]!] ?? [];
        if (held.length <= size) return;
        const request = held.subarray(0, size + 1);
        held = held.subarray(size + 1);
        if (run) this.calls.push(request.toString('hex'));
        const answer = run ? run(request.subarray(1)) : listing();
        if (answer) send(answer);
      }
    };
  }
}

function listing(): Buffer {
  return Buffer.from(`simpleRPC\0\x04\0\0<H\0${METHODS.map(([line]) => `${line}\0`).join('')}\0`);
}

function int16(value: number): Buffer {
  return Buffer.from(Int16Array.of(value).buffer);
}
