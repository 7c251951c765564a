import { expect, test } from 'vitest';
import { Device } from '../../src/device/device';
import type { ViewOptions } from '../../src/editor/panel/messages';
import { RowWindow } from '../../src/editor/panel/row-window';
import { rowJson } from '../../src/timeline/export';
import { FilteredRows } from '../../src/timeline/filter';
import { plainText } from '../../src/timeline/row-text';
import { Timeline } from '../../src/timeline/timeline';
import { TextLines } from '../../src/log/lines/text-lines';
import { bytesOf } from '../log/lines/rows';

function follow() {
  const device = new Device({ address: 'unopened' });
  const timeline = new Timeline(1000);
  timeline.follow(device);
  const lines = new TextLines({ emit: (event) => device.emit('events', [event], lines.now! + 40) });
  const read = (at: number, bytes: string) => {
    lines.now = at;
    lines.push(bytesOf(bytes), 0, bytes.length);
    lines.releaseWholeCharacters();
  };
  const rows = () => timeline.events.rows.map((row) => [row.at, plainText(row)]);
  return { device, timeline, read, rows };
}

test('a log line takes the row of the prompt that it erased, with its own time', () => {
  const { timeline, read, rows } = follow();
  read(100, '$ ');
  read(200, '\x1b[2D\x1b[Jtick\r\n$ ');
  read(300, '\x1b[2D\x1b[J');
  read(400, 'to');
  read(500, 'ck\r\n');
  expect(rows()).toEqual([
    [200, 'tick'],
    [400, 'tock'],
  ]);
  expect(JSON.parse(rowJson(timeline.events.last!))).toMatchObject({ text: 'tock' });
});

test('a filter follows each step of a progress line', () => {
  const { timeline, read } = follow();
  const filtered = new FilteredRows({ text: '60', regex: false });
  const found = ['10%\r', '60%\r', '100%\r\n'].map((step) => {
    read(1, step);
    filtered.update(timeline.events);
    return filtered.rows.length;
  });
  expect([found, timeline.events.rows.length]).toEqual([[0, 1, 0], 1]);
});

test('a log line is seen though the prompt that it erased was cleared from the panel', async () => {
  const { timeline, read } = follow();
  read(100, '$ ');
  const options = {
    text: '',
    regex: false,
    level: '',
    file: '',
    tag: '',
    hex: false,
    time: 'host',
  };
  const window = new RowWindow(timeline, options as ViewOptions);
  window.clear();
  read(200, '\r\x1b[Ktick\n');
  expect((await window.chosenRows()).map(plainText)).toEqual(['tick']);
});

test('a line that is rewritten after another row gets a new row, without the old colour', () => {
  const { device, timeline, read, rows } = follow();
  read(100, '\x1b[31m$ ');
  device.emit('events', [{ kind: 'notice', severity: 'info', text: 'between' }], 150);
  read(200, '\x1b[m\r\x1b[Ktick\n');
  expect(rows().map(([, text]) => text)).toEqual(['$ ', 'between', 'tick']);
  expect(timeline.events.last).toMatchObject({ at: 200, style: undefined });
});

test('only the finished line is plotted', () => {
  const { timeline, read } = follow();
  timeline.plot.add({ kind: 'field', name: 'light' });
  read(100, '\x1b]0;main.py\x1b\\light:319');
  read(200, '\b0\r\nlight:312\r\n');
  expect([...timeline.plot.series.values()][0]!.values).toEqual([310, 312]);
});
