import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SourcePlaces } from '../../src/editor/logs/source-places';
import { scratchFolder } from '../support/scratch';

const places = new SourcePlaces();
places.add('/w/pump/src/main.c', [1]);
places.add('/w/sensor/src/main.c', [2]);

test.each([
  ['src/main.c', 1, '/w/pump/src/main.c'],
  ['src/main.c', 2, '/w/sensor/src/main.c'],
  ['C:\\ci\\sensor\\src\\main.c', 1, '/w/sensor/src/main.c'],
  ['sensor/src/main.c', undefined, '/w/sensor/src/main.c'],
  ['src/other.c', 1, undefined],
])('%s with the id %s is %s', (file, id, path) => {
  expect(places.resolve(file, id)).toBe(path);
});

test("an SDK's file is not taken for the project's of that name", () => {
  const sdk = join(scratchFolder({ 'rtos/queue.c': '' }), 'rtos/queue.c');
  const places = new SourcePlaces();
  places.add('/project/main/queue.c', [7]);
  expect(places.resolve(sdk)).toBe(sdk);
  expect(places.resolve('/IDF/components/freertos/queue.c')).toBeUndefined();
  for (const [file, id] of [['/ci/queue.c'], ['queue.c'], [sdk, 7]] as [string, number?][]) {
    expect(places.resolve(file, id)).toBe('/project/main/queue.c');
  }
});
