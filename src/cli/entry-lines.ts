import { describeFrame } from '../log/annotators/crashes/frame-text';
import { currentPlaces, guessNote, spellPlace } from '../log/entry-text';
import type { Entry, LogMessage, PlainText } from '../log/events';
import { withoutControls } from '../log/safe-text';

export function describeMessage(message: LogMessage): string {
  const { time, file, line, level, text } = message;
  let output = level ? `${level}: ${text}` : text;
  if (message.guess) output += `  (${guessNote(message)})`;
  const others = message.places && currentPlaces(message).slice(1);
  if (others?.length) output += `  (or ${others.map(spellPlace).join(' or ')})`;
  if (file !== undefined) output = `${file}:${line}: ${output}`;
  return time === undefined ? output : `[${(time / 1000).toFixed(3)}] ${output}`;
}

/** What follows a line of text where places are asked for: its own, and the frames of a crash. */
export function describePlaces(line: PlainText): string {
  const frames = (line.frames ?? []).map((frame) => {
    return `\n${describeFrame(frame)}${frame.guess ? '  (guess)' : ''}${placesOf(frame)}`;
  });
  return withoutControls(placesOf(line) + frames.join(''));
}

function placesOf(entry: Omit<Entry, 'text'>): string {
  const places = currentPlaces(entry).map(spellPlace).join(' or ');
  return places && `  (${places})`;
}
