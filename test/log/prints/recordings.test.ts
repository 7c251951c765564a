import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import type { PlainText } from '../../../src/log/events';
import { loadCatalog } from '../../../src/log/harvest/files';
import { decodeLines, placesOf } from './link';

interface Truth {
  file?: string | null;
  line?: number | null;
  ambiguous?: boolean;
  candidates?: string[];
  args?: unknown[];
  kind?: string;
}

async function read(name: string, source: string): Promise<[PlainText[], Truth[]]> {
  const folder = `test/recordings/${name}`;
  const catalog = await loadCatalog({ source: `${folder}/${source}` });
  const truth = readFileSync(`${folder}/expected.jsonl`, 'utf8').trim().split('\n');
  return [
    decodeLines(catalog, readFileSync(`${folder}/capture.bin`)),
    truth.map((it) => JSON.parse(it) as Truth),
  ];
}

describe('recorded firmware', () => {
  it.each(['uno-greenhouse', 'cortexm-motor', 'idf-weather'])(
    '%s: each line that can be told has its call and values, and no other line has a wrong call',
    async (name) => {
      const [lines, truth] = await read(`text-logs/${name}`, 'src');
      expect(lines).toHaveLength(truth.length);
      truth.forEach(({ file, line, ambiguous, candidates, args }, index) => {
        const got = lines[index] as PlainText;
        const place = file ? `${file}:${line}` : '';
        if (ambiguous && !candidates) expect(['', place], got.text).toContain(placesOf(got));
        else expect(placesOf(got), got.text).toBe(candidates?.join(' ') ?? place);
        if (!ambiguous) expect(got.args ?? [], got.text).toEqual(args);
      });
    },
  );

  it.each(['text', 'text-minimal', 'text-options'])('Zephyr, %s', async (name) => {
    const [lines, truth] = await read(`zephyr/${name}`, '.');
    const messages = lines.filter(({ start, continues }) => start && !continues);
    const retries = /src\/radio.c:1[13]/;
    expect(messages.map(placesOf)).toEqual(
      truth
        .filter(({ kind }) => kind === 'message')
        .map(({ file, line }) =>
          `${file}:${line}`.replace(retries, 'src/radio.c:11 src/radio.c:13'),
        ),
    );
    const continued = lines.flatMap((it, index) => (it.continues ? [[it, lines[index - 1]]] : []));
    expect(continued.length).toBeGreaterThan(3);
    for (const [line, before] of continued) expect(placesOf(line!)).toBe(placesOf(before!));
  });
});
