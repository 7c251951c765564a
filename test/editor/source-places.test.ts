import { expect, test } from 'vitest';
import { SourcePlaces } from '../../src/editor/logs/source-places';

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
