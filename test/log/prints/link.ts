import type { Catalog } from '../../../src/log/catalog';
import { LogDecoder } from '../../../src/log/decoder';
import { currentPlaces, spellPlace } from '../../../src/log/entry-text';
import type { PlainText } from '../../../src/log/events';

export function decodeLines(catalog: Catalog, bytes: Uint8Array | string): PlainText[] {
  const lines: PlainText[] = [];
  const decoder = new LogDecoder({
    catalog,
    emit: (event) => void (event.kind === 'text' && !event.open && lines.push(event)),
  });
  decoder.push(Buffer.from(bytes));
  decoder.end();
  return lines;
}

/** As in `main.c:4`, `a.c:1 b.c:2` for twins, or nothing. */
export function placesOf(line: PlainText): string {
  return currentPlaces(line).map(spellPlace).join(' ');
}
