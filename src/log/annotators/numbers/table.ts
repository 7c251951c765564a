// Rows of values with no names: `1 2`, `1,2`, `1;2`, and Python's `(1, 2)` and `[1, 2]`.
import { LETTERS, VALUE, type Field } from './field';
import { isHexBytes, isUnit } from './words';

const MAY_BE_ROW = new RegExp(
  String.raw`[\s([]{0,40}(?:${VALUE}(?![${LETTERS}]{4})|[^\s:=,;]{0,40}[,;])`,
  'y',
);
const BRACKETS = /^([\s([]*)(?![\s([])(.*[^\s)\],;])[\s)\],;]*$/;
const ANY_DIVIDER = /([)\]\s]{0,40}[,;][\s([]*|\s+)/;
const STRONG_DIVIDER = /( *[,;\t] *)/;
const CELL = new RegExp(String.raw`^(${VALUE})\.?((?<=\d)[${LETTERS}%/]*)?$`);
/** As in `a:1`, `took 5` and `5 items`, which a sentence names better. */
const NAMED_NUMBER = new RegExp(String.raw`=|[${LETTERS}].*[: ][-+.]?\d|\d [${LETTERS}]`);

interface Cell {
  text: string;
  start: number;
  /** The number, without its unit. */
  value?: string;
}

/** Nothing if it is not such a row. `columns` are the names that a header line gave. */
export function inTableRow(
  text: string,
  from: number,
  columns?: readonly string[],
): Field[] | undefined {
  const cells = cellsOf(text, from);
  if (!cells) return undefined;
  const values = cells.filter(({ value }) => value !== undefined);
  // One number among words is no table, unless a header says so.
  if (!columns && values.length < 2 && values[0]?.value !== cells[0]?.text) return undefined;
  const fields: Field[] = [];
  cells.forEach(({ value, start }, index) => {
    if (value === undefined) return;
    const name = columns?.[index] ?? `value ${index + 1}`;
    fields.push({ name, value: Number(value), start, end: start + value.length });
  });
  return fields;
}

/** Nothing if it is not such a row. */
export function cellsOf(text: string, from: number): Cell[] | undefined {
  MAY_BE_ROW.lastIndex = from;
  if (!MAY_BE_ROW.test(text)) return undefined;
  const [, opening = '', row] = BRACKETS.exec(text.slice(from)) ?? [];
  if (row === undefined || isHexBytes(row)) return undefined;
  const start = from + opening.length;
  const cells = divide(row, start, ANY_DIVIDER);
  if (cells.every(({ text, value }) => value !== undefined || text === '')) return cells;
  const mixed = divide(row, start, STRONG_DIVIDER);
  const isRow =
    mixed.some(({ value }) => value) && !mixed.some(({ text }) => NAMED_NUMBER.test(text));
  return isRow ? mixed : undefined;
}

function divide(row: string, start: number, divider: RegExp): Cell[] {
  const cells: Cell[] = [];
  row.split(divider).forEach((text, index) => {
    if (index % 2 === 0) {
      const [, value, unit] = CELL.exec(text) ?? [];
      cells.push({ text, start, value: !unit || isUnit(unit) ? value : undefined });
    }
    start += text.length;
  });
  return cells;
}
