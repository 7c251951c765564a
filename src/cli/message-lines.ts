import { currentPlaces, doubtsJson, guessNote, spellPlace } from '../log/entry-text';
import type { Argument, LogMessage } from '../log/events';
import { toJson } from '../rpc/value-json';

export function describeMessage(message: LogMessage): string {
  const { time, file, line, level, text } = message;
  let output = level ? `${level}: ${text}` : text;
  if (message.guess) output += `  (${guessNote(message)})`;
  const others = message.places && currentPlaces(message).slice(1);
  if (others?.length) output += `  (or ${others.map(spellPlace).join(' or ')})`;
  if (file !== undefined) output = `${file}:${line}: ${output}`;
  return time === undefined ? output : `[${(time / 1000).toFixed(3)}] ${output}`;
}

/** Written out, since `JSON.stringify` of an object takes longer than decoding it did. */
export function messageJson(message: LogMessage): string {
  const { text, id, file, line, level, time, args } = message;
  let json = `{"kind":"message","text":${quoted(text)}`;
  if (id !== undefined) json += `,"id":${id}`;
  if (file !== undefined) json += `,"file":${quoted(file)},"line":${line}`;
  if (level !== undefined) json += `,"level":"${level}"`;
  if (time !== undefined) json += `,"time":${time}`;
  if (message.places ?? message.guess)
    json += `,${JSON.stringify(doubtsJson(message)).slice(1, -1)}`;
  let list = '';
  for (const argument of args) list += list ? `,${argumentJson(argument)}` : argumentJson(argument);
  return `${json},"args":[${list}]}`;
}

function argumentJson(argument: Argument): string {
  if (typeof argument === 'string') return quoted(argument);
  if (typeof argument === 'number' && Number.isFinite(argument)) return `${argument}`;
  return JSON.stringify(toJson(argument));
}

function quoted(text: string): string {
  return /[^ !#-[\]-~]/.test(text) ? JSON.stringify(text) : `"${text}"`;
}
