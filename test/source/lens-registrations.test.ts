import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { SourceIndex } from '../../src/source/registrations/source-index';

function exportsOf(path: string, text = readFileSync(path, 'utf8')) {
  return new SourceIndex([{ path, text }]).exports();
}

test('finds each kind of export, with its handler', () => {
  const found = exportsOf(
    'main.ino',
    `int inc(int a) { return a + 1; }
    struct Led { void toggle() {} } led;
    LENS_EXPORT(inc, "Add " "one. @a: A number.");
    LENS_EXPORT_AS("next", &inc);
    LENS_EXPORT_AS("twice", [](int a, int b) { return 2 * a; }, "Double.");
    LENS_EXPORT_MEMBER(led, toggle);
    LENS_FUNCTION(int, inc, (int), "In C.");
    LENS_VARIABLE(settings.target, "Wanted.");
    // LENS_READONLY(gone);
    LENS_READONLY(uptime);`,
  );
  expect(
    found.map((it) => [it.kind, it.name, it.doc, it.place.line, it.definition?.place.line]),
  ).toEqual([
    ['method', 'inc', 'Add one.', 3, 1],
    ['method', 'next', '', 4, 1],
    ['method', 'twice', 'Double.', 5, undefined],
    ['method', 'led.toggle', '', 6, 2],
    ['method', 'inc', 'In C.', 7, 1],
    ['variable', 'settings.target', 'Wanted.', 8, undefined],
    ['variable', 'uptime', '', 10, undefined],
  ]);
});

test("finds nothing in the library's own headers", () => {
  const headers = ['SerialLens.h', 'lens/export_c.h', 'lens/export_cpp.h'];
  expect(headers.flatMap((name) => exportsOf(`firmware/src/${name}`))).toEqual([]);
});
