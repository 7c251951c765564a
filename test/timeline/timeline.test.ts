import { describe, expect, test } from 'vitest';
import { Device } from '../../src/device/device';
import type { DeviceEvent } from '../../src/device/events';
import { splitColours } from '../../src/timeline/colours';
import { csvLines, rowJson } from '../../src/timeline/export';
import { FilteredRows, NO_FILTER, type Filter } from '../../src/timeline/filter';
import { findNumbers } from '../../src/timeline/numbers';
import { rowLine } from '../../src/timeline/row-text';
import { MAX_POINTS, Series } from '../../src/timeline/series';
import { Timeline } from '../../src/timeline/timeline';
import type { Argument, LogMessage } from '../../src/log/events';
import { compileFormat } from '../../src/log/printf/compile';

function follow(scrollback = 1000) {
  const device = new Device({ address: 'unopened' });
  const timeline = new Timeline(scrollback);
  timeline.follow(device);
  const say = (...events: (DeviceEvent | string)[]) => {
    const batch = events.map((it) => (typeof it === 'string' ? line(it) : it));
    device.emit('events', batch, 1000);
  };
  return { device, timeline, say, texts: () => timeline.events.rows.map(({ text }) => text) };
}

const line = (text: string): DeviceEvent => ({ kind: 'text', text });
const open = (text: string): DeviceEvent => ({ kind: 'text', text, open: true });

function message(
  format: string,
  args: Argument[] = [],
  more: Partial<LogMessage> = {},
): LogMessage {
  return { kind: 'message', format, args, text: compileFormat(format)(args), size: 0, ...more };
}

function rowOf(event: DeviceEvent | string) {
  const { timeline, say } = follow();
  say(event);
  return timeline.events.last!;
}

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

describe('numbers', () => {
  const check = (event: DeviceEvent | string) => {
    const row = rowOf(event);
    return findNumbers(row).map(({ source, value, start, end }) => [
      source.name,
      value,
      row.text.slice(start, end),
    ]);
  };

  test.each<[string, Argument[], unknown[][]]>([
    [
      'temp=%d hum: %u%%',
      [-3, 50],
      [
        ['temp', -3, '-3'],
        ['hum', 50, '50'],
      ],
    ],
    [
      '%d items, %d errors',
      [1, 2],
      [
        ['items', 1, '1'],
        ['errors', 2, '2'],
      ],
    ],
    ['%s größe=%.1f', ['ü', 1.25], [['größe', 1.25, '1.2']]],
    [
      'pos=(%d, %d) z=%*d',
      [1, 2, 3, 7],
      [
        ['pos', 1, '1'],
        ['pos 2', 2, '2'],
        ['z', 7, '  7'],
      ],
    ],
    ['reg=0x%02x %c', [10, 65], [['reg', 10, '0a']]],
    ['%lld', [2n ** 60n], [['value 1', 2 ** 60, '1152921504606846976']]],
  ])('in the message "%s"', (format, args, expected) => {
    expect(check(message(format, args))).toEqual(expected);
  });

  test.each<[string, unknown[][]]>([
    [
      'a:1,b:-2.5',
      [
        ['a', 1, '1'],
        ['b', -2.5, '-2.5'],
      ],
    ],
    [
      '1 2e3\t.5,',
      [
        ['value 1', 1, '1'],
        ['value 2', 2000, '2e3'],
        ['value 3', 0.5, '.5'],
      ],
    ],
    ['\x1b[32mx: 4\x1b[0m', [['x', 4, '4']]],
    ['>my var:1.5§km', [['my var', 1.5, '1.5']]],
    [
      '>a:100:1;200:2|np',
      [
        ['a', 1, '1'],
        ['a', 2, '2'],
      ],
    ],
    ['>path:1:2|xy', []],
    ['>state:3|t', []],
    ['booted in 5 ms', []],
    ['12:30:05', []],
    ['', []],
  ])('in the line %j', (text, expected) => {
    expect(check(text)).toEqual(expected);
  });
});

describe('the plot', () => {
  test('starts with what the scrollback holds, and goes on live', () => {
    const { say, timeline } = follow();
    say(message('t=%d', [1]), 't:50', message('u=%d', [60]));
    timeline.plot.add(findNumbers(timeline.events.rows[0]!)[0]!.source, timeline.events.rows);
    say(message('t=%d', [2]));
    expect([...timeline.plot.series.values()].map(({ values }) => values)).toEqual([[1, 2]]);
  });

  test("takes the device's clock, also across a reset", () => {
    const series = new Series({ kind: 'text', name: 'a' });
    for (const [at, clock] of [
      [9000, 5000],
      [9000, 5010],
      [9030, 5020],
      [9500, 0],
      [9500, 10],
    ]) {
      series.add(1, at!, clock);
    }
    expect(series.times).toEqual([9000, 9010, 9020, 9500, 9510]);
  });

  test('is bounded, and thinning hides no spike', () => {
    const series = new Series({ kind: 'text', name: 'a' });
    for (let time = 0; time < 500_000; time++) series.add(time === 444_444 ? 99 : time % 2, time);
    expect(series.times.length).toBeLessThanOrEqual(1.1 * MAX_POINTS);
    const [times, values] = series.thinned(400_000, 499_999, 100);
    expect(times.length).toBeLessThanOrEqual(202);
    expect(times[values.indexOf(99)]).toBe(444_444);
  });

  test.each([
    ['=1+1', `"'=1+1"`],
    [' @SUM(A1)', `"' @SUM(A1)"`],
    ['-2', `"'-2"`],
    ['a;+b', `"a;'+b"`],
    ['say "x",y', '"say ""x"",y"'],
  ])('the name %j is text in CSV', (name, cell) => {
    const series = new Series({ kind: 'text', name });
    series.add(-1.5, 0);
    expect([...csvLines([series])]).toEqual([
      `time,seconds,${cell}`,
      '1970-01-01T00:00:00.000Z,0.000000,-1.5',
    ]);
  });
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
