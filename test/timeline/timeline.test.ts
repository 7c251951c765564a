import { describe, expect, test } from 'vitest';
import type { DeviceEvent } from '../../src/device/events';
import { splitColours } from '../../src/timeline/colours';
import { rowJson } from '../../src/timeline/export';
import { FilteredRows, NO_FILTER, type Filter } from '../../src/timeline/filter';
import { rowLine } from '../../src/timeline/row-text';
import { follow, message, open, rowOf } from './follow';

describe('rows', () => {
  test('an open line grows until something interrupts it', () => {
    const { say, texts } = follow();
    say(open('a'), open('b'), 'c', open('> '), message('between'), '', '', 'd');
    expect(texts()).toEqual(['abc', '> ', 'between', '', 'd']);
  });

  test('an endless line is cut into rows', () => {
    const { say, texts } = follow();
    for (let count = 0; count < 10_000; count++) say(open('.'));
    expect(texts().map(({ length }) => length)).toEqual([4096, 4096, 1808]);
  });

  test('the scrollback is bounded, and a snapshot keeps what it drops', () => {
    const { say, timeline } = follow();
    say('first');
    const snapshot = timeline.events.snapshot();
    for (let count = 0; count < 5000; count++) {
      say(`row ${count}`);
      expect(timeline.events.rows.length).toBeLessThanOrEqual(1100);
    }
    expect(timeline.events.rows.length).toBeGreaterThanOrEqual(1000);
    expect(timeline.events.since(5000).map(({ text }) => text)).toEqual(['row 4999']);
    expect(snapshot.rows.map(({ text }) => text)).toEqual(['first']);
  });

  test('bytes fill rows of 16, and a new direction starts a new one', () => {
    const { device, timeline } = follow();
    device.emit('bytes', Buffer.from('0123456789'), 'in', 0);
    device.emit('bytes', Buffer.from('abcdefgh'), 'in', 1);
    device.emit('bytes', Buffer.of(0xff), 'out', 2);
    expect(timeline.bytes.rows.map(({ text }) => text)).toEqual(['0123456789abcdef', 'gh', '\xff']);
    expect(JSON.parse(rowJson(timeline.bytes.last!))).toMatchObject({ kind: 'out', bytes: 'ff' });
  });

  test('bytes that nobody looked at are bounded too', () => {
    const { device, timeline } = follow();
    for (let count = 0; count < 3000; count++)
      device.emit('bytes', Buffer.alloc(32, count), 'in', 0);
    const { rows, next } = timeline.bytes;
    expect([next, rows.length, rows.at(-1)!.text.charCodeAt(0)]).toEqual([6000, 1002, 2999 % 256]);
  });

  test('no escape gets into a line, and no message passes for a second row', () => {
    const row = rowOf(
      message('%s', ['\x1b[31mred\x1b[2J\n12:00:00.000 error fake'], { file: 'a/b.c', line: 3 }),
    );
    expect(rowLine(row).slice(12)).toBe(
      `       red\\x1b[2J\n${' '.repeat(19)}12:00:00.000 error fake  (b.c:3)`,
    );
    expect(rowJson(row)).not.toMatch(/\\u001b.*"file"/);
  });

  test('calls with one id are counted apart by their lines', () => {
    const { say, timeline } = follow();
    say(...[5, 9, 5].map((line) => message('x', [], { id: 1, line })));
    expect(timeline.hits.get(1)!.map(({ count, last }) => [last.line, count])).toEqual([
      [5, 2],
      [9, 1],
    ]);
  });
});

test.each([
  ['1;31', { bold: true, colour: 1 }],
  ['92;104', { colour: 10, background: 12 }],
  ['38;5;196', { colour: '#ff0000' }],
  ['38;5;244;4', { colour: '#808080', underline: true }],
  ['48;2;1;2;3', { background: '#010203' }],
  ['31;0', undefined],
  ['', undefined],
])('the colour code "%s"', (code, style) => {
  expect(splitColours(`\x1b[${code}mtext`).at(-1)).toEqual({ text: 'text', style });
});

describe('filters', () => {
  function found(filter: Partial<Filter>, ...events: (DeviceEvent | string)[]) {
    const { say, timeline } = follow();
    const filtered = new FilteredRows({ ...NO_FILTER, ...filter });
    for (const event of events) {
      say(event);
      while (!filtered.update(timeline.events));
    }
    return filtered.problem ?? filtered.rows.map(({ text }) => text);
  }

  test('text is literal, and only a capital makes case count', () => {
    expect(found({ text: 'a.b' }, 'A.B', 'axb')).toEqual(['A.B']);
    expect(found({ text: 'Ok' }, 'OK', 'Ok')).toEqual(['Ok']);
    expect(found({ text: '\\Dk', regex: true }, 'OK')).toEqual(['OK']);
  });

  test('colour codes neither match nor get in the way', () => {
    expect(found({ text: '31' }, '\x1b[31mred')).toEqual([]);
    expect(found({ text: 'ab' }, 'a\x1b[1mb')).toHaveLength(1);
  });

  test('a line is judged again as it grows, and a message when it is decoded late', () => {
    expect(found({ text: 'ab' }, open('a'), 'b', 'c')).toEqual(['ab']);
    const was = { kind: 'unknown', bytes: new Uint8Array(), reason: 'unknown id' } as const;
    const late = { kind: 'late', was, message: message('late'), receivedAt: 0 } as const;
    expect(found({ text: 'late' }, was, 'other', late)).toEqual(['late']);
  });

  test('losses pass a filter for warnings, and plain text does not', () => {
    const loss = { kind: 'loss', bytes: 1, reason: 'noise' } as const;
    const levels = (['info', 'error'] as const).map((level) => message(level, [], { level }));
    expect(found({ level: 'warn' }, 'text', loss, ...levels)).toEqual([
      'lost 1 byte: noise',
      'error',
    ]);
  });

  test('an expression that would run for years is refused', () => {
    expect(found({ text: '^(a+)+$', regex: true }, `${'a'.repeat(80)}!`)).toMatch(/too slow/);
  });
});
