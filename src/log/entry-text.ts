import type { Entry, Place, PlainText } from './events';

/* How every view words an entry's places, and the doubt about a guess. */

/** Where its calls stand now. With several readings, those of the one that is shown. */
export function currentPlaces(entry: Omit<Entry, 'text'>): Place[] {
  const { file, line = 0, places } = entry.readings?.[0] ?? entry;
  return places?.filter(({ earlier }) => !earlier) ?? (file === undefined ? [] : [{ file, line }]);
}

export function spellPlace({ file, line }: Place): string {
  return `${file}:${line}`;
}

/** As in `guess`, or `guess, or "value -56" at main.c:5`. Nothing for a fact. */
export function guessNote(message: Entry, spell = spellPlace): string | undefined {
  if (!message.guess) return undefined;
  if (!message.readings) return 'guess';
  const others = message.readings.slice(1).map((reading) => {
    const places = currentPlaces(reading).map(spell).join(' or ');
    return `, or ${JSON.stringify(reading.text)}${places && ` at ${places}`}`;
  });
  return `guess${others.join('')}`;
}

/** Why a message is a guess, and how to settle it. */
export function guessAdvice({ readings }: Pick<Entry, 'readings'>): string {
  return readings
    ? 'Several calls or builds have this text with different types. Reword one, or turn on ' +
        'serialLens.assumeNewestBuild if the board runs the newest build.'
    : 'cser sends no types, so these bytes could be read another way. The ELF file settles it: ' +
        'build with our cser_dbg.h or with -g, and keep the file in a build folder or choose ' +
        '"Add messages from a build log or ELF". If the mark stays, an older build had other ' +
        'types: turn on serialLens.assumeNewestBuild.';
}

/** The JSON fields that few entries have. */
export function rareFields(
  entry: Entry & Pick<PlainText, 'frames' | 'reset' | 'continues'>,
): object {
  const { places, guess, readings, frames, reset, continues } = entry;
  const listed = (all?: readonly Place[]): unknown =>
    all?.map(({ file, line }) => ({ file, line }));
  return {
    places: listed(places),
    guess,
    frames,
    reset,
    continues,
    readings: readings?.map(({ text, file, line, places }) => {
      return { text, file, line, places: listed(places) };
    }),
  };
}
