import type { Argument, LogMessage } from '../log/events';
import { toJson } from '../rpc/value-json';

export function describeMessage({ time, file, line, level, text }: LogMessage): string {
  let output = level ? `${level}: ${text}` : text;
  if (file !== undefined) output = `${file}:${line}: ${output}`;
  return time === undefined ? output : `[${(time / 1000).toFixed(3)}] ${output}`;
}

/** Written out, since `JSON.stringify` of an object takes longer than decoding it did. */
export function messageJson({ text, id, file, line, level, time, args }: LogMessage): string {
  let json = `{"kind":"message","text":${quoted(text)}`;
  if (id !== undefined) json += `,"id":${id}`;
  if (file !== undefined) json += `,"file":${quoted(file)},"line":${line}`;
  if (level !== undefined) json += `,"level":"${level}"`;
  if (time !== undefined) json += `,"time":${time}`;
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
