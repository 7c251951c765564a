import { fieldsOf } from '../log/annotators/numbers/fields';
import { rareFields } from '../log/entry-text';
import type { Argument, Entry, LogMessage, PlainText } from '../log/events';
import { toJson } from '../rpc/value-json';

/* Written out, since `JSON.stringify` of an object takes longer than decoding it did. */

export function messageJson(message: LogMessage): string {
  const id = message.id === undefined ? '' : `,"id":${message.id}`;
  return `{"kind":"message","text":${quoted(message.text)}${id}${sharedJson(message)}}`;
}

export function textJson(line: PlainText): string {
  let json = `{"kind":"text","text":${quoted(line.text)}`;
  if (line.open) json += ',"open":true';
  if (line.replaces) json += ',"replaces":true';
  if (line.open) return `${json}}`;
  let fields = '';
  for (const { name, value } of fieldsOf(line)) {
    if (Number.isFinite(value))
      fields += `${fields && ','}{"name":${quoted(name)},"value":${value}}`;
  }
  return `${json}${sharedJson(line)}${fields && `,"fields":[${fields}]`}}`;
}

function sharedJson(entry: Entry & Pick<PlainText, 'frames' | 'reset' | 'continues'>): string {
  const { file, line, level, tag, time, args } = entry;
  let json = '';
  if (file !== undefined) json += `,"file":${quoted(file)},"line":${line}`;
  if (level !== undefined) json += `,"level":"${level}"`;
  if (tag !== undefined) json += `,"tag":${quoted(tag)}`;
  if (time !== undefined) json += `,"time":${time}`;
  if (entry.places ?? entry.readings ?? entry.frames ?? entry.reset ?? entry.continues) {
    json += `,${JSON.stringify(rareFields(entry)).slice(1, -1)}`;
  } else if (entry.guess) {
    json += ',"guess":true';
  }
  if (!args) return json;
  let list = '';
  for (const argument of args) list += list ? `,${argumentJson(argument)}` : argumentJson(argument);
  return `${json},"args":[${list}]`;
}

function argumentJson(argument: Argument): string {
  if (typeof argument === 'string') return quoted(argument);
  if (typeof argument === 'number' && Number.isFinite(argument)) return `${argument}`;
  return JSON.stringify(toJson(argument));
}

function quoted(text: string): string {
  return /[^ !#-[\]-~]/.test(text) ? JSON.stringify(text) : `"${text}"`;
}
