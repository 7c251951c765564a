// Teleplot's lines: `>name:1`, `>name:time:1;time:2` and `>name:x:y:time|xy`.
import { VALUE, type Field } from './field';

/** A comma in the name starts a widget's label, `§` a unit, and `|` the flags. */
const LINE = /(\s*>([^:,\s][^:,]*)(?:,[^:]*)?:)([^§|]*)(?:§[^|]*)?(?:\|(.*))?$/y;
const POINT = new RegExp(String.raw`^\s*(${VALUE})(?::(${VALUE}))?(?::(${VALUE}))?\s*$`, 'd');

/** Nothing if it is not such a line. */
export function inTeleplotLine(text: string, from: number): Field[] | undefined {
  LINE.lastIndex = from;
  const line = LINE.exec(text);
  if (!line) return undefined;
  const [, head = '', name = '', points = '', flagList = ''] = line;
  const flags: string[] = flagList.match(/\w+/g) ?? [];
  if (flags.includes('t') || name.startsWith('3D|')) return [];
  const fields: Field[] = [];
  let offset = from + head.length;
  for (const point of points.split(';')) {
    const field = readPoint(name.trim(), point, offset, flags.includes('xy'));
    if (field) fields.push(field);
    // As in `>a:1;b:2`, which other plotters take.
    else if (/^\s*\p{L}.*:/u.test(point)) return undefined;
    offset += point.length + 1;
  }
  if (!fields[0]) return undefined;
  if (flags.includes('clr')) fields[0].clears = true;
  return fields;
}

function readPoint(name: string, text: string, offset: number, isXy: boolean): Field | undefined {
  const match = POINT.exec(text);
  if (!match) return undefined;
  const [first, second, third] = match.slice(1).map((it) => (it ? Number(it) : undefined));
  const [start, end] = match.indices?.[second === undefined ? 1 : 2] ?? [0, 0];
  const field = { name, value: second ?? first ?? NaN, start: offset + start, end: offset + end };
  if (second === undefined) return isXy ? undefined : field;
  if (!isXy) return { ...field, time: first };
  return { ...field, value: Number.isFinite(first) ? second : NaN, x: first, time: third };
}
