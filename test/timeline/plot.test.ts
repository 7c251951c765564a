import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Device } from '../../src/device/device';
import { PlotWindow } from '../../src/editor/panel/plot-window';
import { spansOf } from '../../src/editor/panel/row-spans';
import type { DeviceEvent } from '../../src/device/events';
import { fieldsOf } from '../../src/log/annotators/numbers/fields';
import { Catalog } from '../../src/log/catalog';
import { LogDecoder } from '../../src/log/decoder';
import { csvLines } from '../../src/timeline/csv';
import { titlesOf } from '../../src/timeline/plot';
import { MAX_POINTS, Series } from '../../src/timeline/series';
import type { Source } from '../../src/timeline/sources';
import { pointsOverTime } from '../../src/timeline/thinning';
import { shareAxes } from '../../webview/panel/axes';
import { LensFrames } from '../support/lens-frames';
import { ptyDevice } from '../support/pty';
import { follow, message } from './follow';

const BANNER = 'rst:0x1 (POWERON_RESET),boot:0x13 (SPI_FAST_FLASH_BOOT)';

/** A timeline behind a real decoder, which plots these. */
function plotting(...sources: (string | Partial<Source>)[]) {
  const { device, timeline } = follow();
  const { plot } = timeline;
  let now = 0;
  const emit = (event: DeviceEvent) => void device.emit('events', [event], now);
  const decoder = new LogDecoder({ catalog: new Catalog(), emit, packet: () => {} });
  const at = (time: number, ...said: (string | Uint8Array | DeviceEvent)[]) => {
    now = time;
    for (const it of said) {
      if (typeof it === 'string') decoder.push(Buffer.from(`${it}\n`), time);
      else if (it instanceof Uint8Array) decoder.push(it, time);
      else emit(it);
    }
  };
  const add = (source: string | Partial<Source>) =>
    plot.add({
      kind: 'field',
      name: '',
      ...(typeof source === 'string' ? { name: source } : source),
    });
  sources.forEach(add);
  const all = () => [...plot.series.values()];
  const window = new PlotWindow(plot);
  return {
    ...{ device, timeline, plot, decoder, window, at, add, all },
    values: () =>
      Object.fromEntries(titlesOf(all()).map((it, index) => [it, all()[index]!.values])),
    times: () => all()[0]!.times.map(Math.round),
  };
}

describe('a series', () => {
  test('starts with what the scrollback holds, but not with what was cleared', () => {
    const { at, add, values, plot } = plotting();
    at(0, message('t=%d', [1]), 'u:50');
    add('t');
    at(1, message('t=%d', [2]));
    expect(values()).toEqual({ t: [1, 2] });
    plot.clear();
    add('u');
    expect(values()).toEqual({ t: [], u: [] });
  });

  test('goes on after a rewording, says so, and can be split', () => {
    const { at, values, window, plot } = plotting('temp');
    at(0, message('temp=%d', [1]), message('temp=%3d', [-2]), message('now temp=%d C', [3]));
    at(1, 'now temp=4 C');
    expect(values()).toEqual({ temp: [1, -2, 3, 4] });
    const [{ key, wordings }] = window.view().series as [{ key: string; wordings: string[] }];
    expect(wordings).toEqual(['temp=#', 'now temp=# C']);
    plot.split(key);
    expect(values()).toEqual({ 'temp (temp=#)': [1, -2], 'temp (now C)': [3, 4] });
  });

  test.each([
    ['left speed=%', 'right speed=%', 'left', 'right'],
    ['id=1 speed=%', 'id=2 speed=%', '1', '2'],
    ['Fan 1: speed=%', 'Fan 2: speed=%', '1', '2'],
    ['speed=% side=a', 'speed=% side=b', 'a', 'b'],
  ])('is split when %j and %j take turns', (one, other, first, second) => {
    const { at, values } = plotting('speed');
    for (const n of [1, 2, 3]) at(n, one.replace('%', `${n}`), other.replace('%', `${n}0`));
    expect(values()).toEqual({
      [`speed (${first})`]: [1, 2, 3],
      [`speed (${second})`]: [10, 20, 30],
    });
  });

  test.each([
    ['id=%d t=%d', [1, 2], { 't (1)': [0, 2, 4], 't (2)': [1, 3, 5] }],
    ['%s t=%d', ['in', 'out'], { 't (in)': [0, 2, 4], 't (out)': [1, 3, 5] }],
    ['n=%d t=%d', [1, 2], { t: [0, 1, 2, 3, 4, 5] }],
    ['t=%d.%d', [1, 2], { t: [1, 2.1, 1.2, 2.3, 1.4, 2.5] }],
  ])('of the message %j follows its other arguments', (format, firsts, expected) => {
    const { at, values } = plotting('t');
    for (let n = 0; n < 6; n++) at(n, message(format, [firsts[n % 2]!, n]));
    expect(values()).toEqual(expected);
  });

  test('leaves out another message with its name, and still goes on after a rewording', () => {
    const [usual, refusal] = [message('target=%d', [20]), message('refused a target of %d', [71])];
    const { at, values, plot } = plotting('target');
    at(0, usual, refusal, usual, BANNER, message('new target=%d', [21]), BANNER, usual);
    expect(values()).toEqual({ target: [20, 20, NaN, 21, NaN, 20] });
    plot.add(plot.sourceOf(refusal, fieldsOf(refusal)[0]!));
    expect(Object.values(values())[1]![0]).toBe(71);

    const other = plotting({ name: 'target', format: refusal.format });
    other.at(0, usual, refusal, usual);
    expect(other.values()).toEqual({ target: [71] });
  });

  test('has one wording whatever the other values of its line are', () => {
    const { at, all } = plotting('out');
    at(
      0,
      '12:00:01 sensor = 1 out = 2 state=idle fan=on',
      '12:00:02 sensor = nan out = -3.5 state=run fan=off',
    );
    expect(all()[0]!.wordings.all.size).toBe(1);
  });

  test('tells equal messages of two files apart', () => {
    const { at, all } = plotting('t');
    at(0, ...['a.c', 'b.c'].map((file) => message('t=%d', [1], { id: 1, file })));
    expect([...all()[0]!.wordings.all]).toEqual(['t=# (a.c)', 't=# (b.c)']);
  });

  test('is of one tag', () => {
    const { at, values } = plotting({ name: 't', tag: 'pump' }, { name: 't', tag: 'air' });
    at(0, 'I (1) pump: t=1', 'I (2) air: t=2', 't=3');
    expect(values()).toEqual({ 't (pump)': [1], 't (air)': [2] });
  });

  test('takes the names of a header', () => {
    const { at, values } = plotting('pitch');
    at(0, readFileSync('test/recordings/plots/header.bin'));
    expect(values()).toEqual({ pitch: [2, 3] });
  });

  test('takes a message that is decoded late, and marks a guess', () => {
    const { at, values } = plotting('t');
    const was = { kind: 'unknown', bytes: new Uint8Array(), reason: 'unknown id' } as const;
    at(0, was);
    at(5, { kind: 'late', was, message: message('t=%d', [7], { guess: true }), receivedAt: 0 });
    expect(values()).toEqual({ 't (guess)': [7] });
  });

  test('is bounded, and thinning hides no spike and no gap', () => {
    const series = new Series({ kind: 'field', name: 'a' });
    const odd: Record<number, number> = { 444_444: 99, 455_555: NaN };
    for (let time = 0; time < 500_000; time++) series.add([{ value: odd[time] ?? time % 2 }], time);
    expect(series.times.length).toBeLessThanOrEqual(1.1 * MAX_POINTS);
    const [times, values] = pointsOverTime(series, 400_000, 499_999, 100);
    expect(times.length).toBeLessThanOrEqual(203);
    expect([times[values.indexOf(99)], times[values.indexOf(null)]]).toEqual([444_444, 455_555]);
  });
});

describe('time', () => {
  test("is the device's, also when its clock starts again", () => {
    const { at, times, values } = plotting('a');
    at(9000, '>a:5000:1', '>a:5010:2');
    at(9030, '>a:5020:3');
    at(9500, '>a:0:4', '>a:10:5');
    expect(times()).toEqual([9000, 9010, 9020, 9020, 9500, 9510]);
    expect(values()).toEqual({ a: [1, 2, 3, NaN, 4, 5] });
  });

  test("of a Teleplot batch is each point's own, and ends when the batch came", () => {
    const { at, times, window } = plotting('level');
    at(20_000, readFileSync('test/recordings/plots/teleplot-batch.bin'));
    at(21_100, '>level:6000:1;6500:2');
    expect(times()).toEqual(Array.from({ length: 12 }, (_, index) => 15_500 + 500 * index));
    expect(window.view(21_100).series[0]!.wordings).toHaveLength(1);
  });

  test("of a backlog keeps the device's spacing, and does not run ahead of the host", () => {
    const { at, times } = plotting({ name: 't', tag: 'a' });
    at(50_000, 'I (0) a: t=1', 'I (2000) a: t=2', 'I (4000) a: t=3');
    expect(times()).toEqual([46_000, 48_000, 50_000]);
    at(52_000, 'I (6000) a: t=4');
    expect(times().at(-1)).toBe(52_000);
  });

  test('of a file with two starts keeps both in order', () => {
    const { at, times } = plotting({ name: 't', tag: 'a' });
    at(9000, 'I (0) a: t=1', 'I (2000) a: t=2', BANNER, 'I (0) a: t=3', 'I (2000) a: t=4');
    expect(times()).toEqual([7000, 9000, 9000, 9000, 11_000]);
  });

  test("is the host's where the device's cannot be one", () => {
    const { at, times } = plotting('a');
    at(1000, '>a:1e300:1');
    at(1500, '>a:nan:2');
    expect(times()).toEqual([1000, 1500]);
  });
});

describe('a gap', () => {
  test('is left by a failed reading, in its own series only', () => {
    const { at, values } = plotting('air', 'soil');
    at(0, readFileSync('test/recordings/plots/nan.bin'), 'air:21,soil:32');
    expect(values()).toEqual({ air: [20.5, 20.6, 20.7, 20.8, 21], soil: [31, NaN, 32] });
  });

  test('is left by a loss, also in a series that is added later', () => {
    const { at, add, values } = plotting('a');
    at(0, 'a:1,b:1', { kind: 'loss', messages: 2, reason: 'dropped' }, 'a:2,b:2');
    add('b');
    expect(values()).toEqual({ a: [1, NaN, 2], b: [1, NaN, 2] });
  });

  test.each([
    ['a silence', [0, 100, 200, 3000, 3100], 1],
    ['no slow pace', [0, 60_000, 120_000, 181_000], 0],
    ['no bursts, once they are known', [0, 1, 2000, 2001, 4000, 4001, 6000], 1],
  ])('is left by %s', (_name, times, gaps) => {
    const { at, all } = plotting('a');
    for (const time of times) at(time, 'a:1');
    expect(all()[0]!.values.filter(Number.isNaN)).toHaveLength(gaps);
  });
});

describe('a reset', () => {
  const frames = new LensFrames();
  test.each<[string, (string | Uint8Array | DeviceEvent)[]]>([
    ['a boot banner', [BANNER]],
    ['a Lens board', [frames.started(), frames.started()]],
    [
      'a reconnection and a banner',
      [{ kind: 'notice', severity: 'info', text: 'Reconnected to x' }, BANNER],
    ],
  ])('is marked once for %s', (_name, said) => {
    const { at, add, values, window } = plotting('a');
    at(0, 'a:1,b:1');
    at(100, ...said);
    at(200, 'a:2,b:2');
    add('b');
    expect(values()).toEqual({ a: [1, NaN, 2], b: [1, NaN, 2] });
    expect(window.view(200).marks).toMatchObject([{ time: 100, label: 'reset' }]);
  });

  test('is marked for "Reset board", a port that is taken again, and a new connection', async () => {
    const { timeline, at, all, window } = plotting('a');
    const port = await ptyDevice(() => {});
    onTestFinished(() => port.close());
    const labels = () => all()[0]!.marks.map(({ label }) => label);
    const connect = async (address: string) => {
      const device = new Device({ address });
      onTestFinished(() => device.close());
      timeline.follow(device);
      await device.open();
      at(Date.now(), 'a:1');
      return device;
    };
    const first = await connect(port.path);
    await first.release();
    await first.resume();
    at(Date.now(), 'a:1');
    expect([labels(), window.view().note]).toEqual([['reconnected'], '']);
    await first.close();
    expect(window.view().note).toMatch(/^No value since/);
    await (await connect('sim:demo')).resetBoard();
    expect(labels()).toEqual(['reconnected', 'reconnected', 'reset']);
  });
});

describe('the view', () => {
  test('says which series are stale, each by its own pace, and keeps them in sight', () => {
    const { at, window } = plotting('fast', 'slow');
    at(0, 'slow:1');
    at(10_000, 'slow:2', 'fast:1');
    at(10_100, 'fast:2');
    const stale = (now: number) => window.view(now).series.map((it) => !!it.staleNote);
    expect([10_200, 15_000, 50_000].map(stale)).toEqual([
      [false, false],
      [true, false],
      [true, true],
    ]);
    expect(window.view(15_000).note).toBe('');
    const { note, from, to } = window.view(999_000);
    expect([note, from, to]).toEqual([expect.stringMatching(/^No value since .*:10$/), 0, 11_110]);
  });

  test('takes a value for stale at once when the next reading fails', () => {
    const { at, window } = plotting('a');
    at(0, 'a:1', 'a:nan');
    expect(window.view(0).series).toMatchObject([{ latest: [1], staleNote: expect.any(String) }]);
  });

  test('has an x-y path with its gaps, which `clr` starts afresh', () => {
    const { at, window } = plotting({ name: 'p', isXy: true });
    at(0, '>p:9:9|xy', '>p:3:1;2:2;nan:0;1:3|xy,clr', '>p:5');
    expect(window.view(0).series[0]).toMatchObject({
      latest: [1, 3],
      points: [
        [3, 2, 1, 1],
        [1, 2, null, 3],
      ],
    });
  });

  test.each([
    [[23, 1013, 60], 4, [[0, 2], [1]]],
    [[0.01, 0, 5, 4000], 4, [[0, 1], [2], [3]]],
    [
      [0.01, 5, 4000, 9000],
      2,
      [
        [0, 1],
        [2, 3],
      ],
    ],
    [[26, 1012, 69, 3], 2, [[0, 2, 3], [1]]],
    [[], 2, []],
  ])('gives series as large as %j at most %i axes', (peaks, limit, groups) => {
    expect(shareAxes(peaks, limit)).toEqual(groups);
  });

  test('underlines numbers among colours, and in the end of an interrupted line', () => {
    const { at, decoder, timeline } = plotting();
    at(0, '\x1b[32mI (5) a: \x1b[1mx=\x1b[0m12\x1b[31m y=3\x1b[0m', Buffer.from('\x1b[1ma=1 b='));
    decoder.showOpenText();
    at(1, message('between'), '22 c=3');
    const numbers = timeline.events.rows.map((row) =>
      spansOf(row).flatMap(({ text, plot }) => (plot ? `${plot.index} ${plot.name} ${text}` : [])),
    );
    expect(numbers).toEqual([['0 x 12', '1 y 3'], [], [], ['1 b 22', '2 c 3']]);
  });
});

describe('the CSV export', () => {
  test('has a line for each moment with a value, and two columns for an x-y plot', () => {
    const { at, all } = plotting('a', 'b', { name: 'p', isXy: true });
    at(1000, 'a:1,b:2');
    at(1100, 'a:nan,b:3');
    at(1200, BANNER);
    at(1500, '>p:4:5:100;6:7:300|xy');
    expect([...csvLines(all())]).toEqual([
      'time,seconds,"a","b","p x","p y"',
      '1970-01-01T00:00:01.000Z,0.000000,1,2,,',
      '1970-01-01T00:00:01.100Z,0.100000,,3,,',
      '1970-01-01T00:00:01.300Z,0.300000,,,4,5',
      '1970-01-01T00:00:01.500Z,0.500000,,,6,7',
    ]);
  });

  test.each([
    ['=1+1', `"'=1+1"`],
    [' @SUM(A1)', `"' @SUM(A1)"`],
    ['-2', `"'-2"`],
    ['a;+b', `"a;'+b"`],
    ['say "x",y', '"say ""x"",y"'],
  ])('has the name %j as text', (name, cell) => {
    const series = new Series({ kind: 'field', name });
    series.add([{ value: -1.5 }], 0);
    expect([...csvLines([series])]).toEqual([
      `time,seconds,${cell}`,
      '1970-01-01T00:00:00.000Z,0.000000,-1.5',
    ]);
  });
});
