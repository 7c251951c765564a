import { describe, expect, test } from 'vitest';
import type { DeviceEvent } from '../../src/device/events';
import type { Argument } from '../../src/log/events';
import { csvLines } from '../../src/timeline/csv';
import { findNumbers } from '../../src/timeline/numbers';
import { MAX_POINTS, Series } from '../../src/timeline/series';
import { follow, message, rowOf } from './follow';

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
