import type { Enum, Field, Type } from 'protobufjs';
import { checkValue, MAX_NESTING } from '../arguments';
import { CallError } from '../errors';
import type { Value } from '../model';
import { CODECS, type FieldCodec } from './protobuf';

const MAX_FIELDS = 4096;

export interface ProtoField {
  /** Dotted, where messages nest. */
  name: string;
  /** See `findField`. */
  path: number[];
  codec: FieldCodec;
  repeated: boolean;
  /** Its value while it has never been set. */
  initial: Value;
  doc: string;
}

/**
 * The fields of the message with this name, in any case. Only protobufjs's parser is used: its
 * encoders are code that it generates from the file.
 */
export async function readProtoFields(text: string, messageName: string): Promise<ProtoField[]> {
  const protobuf = (await import('protobufjs')).default;
  const source = text.replace(/\r\n?/g, '\n');
  const { root, package: space } = protobuf.parse(source, {
    keepCase: true,
    alternateCommentMode: true,
  });
  const message = (space ? root.define(space) : root).nestedArray.find(
    (it): it is Type => it instanceof protobuf.Type && it.name.toLowerCase() === messageName,
  );
  if (!message) throw new Error(`it has no message named ${messageName}`);

  const fields: ProtoField[] = [];
  let visited = 0;
  const visit = (around: Type[], prefix: string, outer: number[]): void => {
    for (const field of around.at(-1)?.fieldsArray ?? []) {
      if (++visited > MAX_FIELDS) throw new Error(`it has more than ${MAX_FIELDS} fields`);
      if (field.map) continue;
      const [name, path] = [prefix + field.name, [...outer, field.id]];
      const declared = CODECS.has(field.type) ? undefined : field.parent?.lookup(field.type);
      const choices = declared instanceof protobuf.Enum ? declared : undefined;
      const codec = choices ? enumCodec(choices, name) : CODECS.get(field.type);
      if (codec) fields.push({ name, path, codec, ...describe(field, codec, choices) });
      const isGroup = declared instanceof protobuf.Type && !field.repeated;
      if (isGroup && !around.includes(declared) && around.length < MAX_NESTING) {
        visit([...around, declared], `${name}.`, path);
      }
    }
  };
  visit([message], '', []);
  return fields;
}

function describe(
  field: Field,
  codec: FieldCodec,
  choices?: Enum,
): Pick<ProtoField, 'repeated' | 'initial' | 'doc'> {
  const names = Object.keys(choices?.values ?? {});
  const doc = [field.comment, choices && `One of ${names.join(', ')}.`].filter(Boolean).join(' ');
  const given: unknown = field.getOption('default') ?? names[0];
  return { repeated: field.repeated, initial: initialValue(codec, given), doc };
}

function initialValue({ type }: FieldCodec, given: unknown): Value {
  if (type.kind === 'string') return typeof given === 'string' ? given : '';
  if (type.kind === 'bytes')
    return Uint8Array.from(Buffer.from(typeof given === 'string' ? given : ''));
  if (type.kind === 'bool') return given === true;
  const value = Number(given ?? 0);
  return type.kind === 'float' && type.bytes === 4 ? Math.fround(value) : value;
}

/** Its values are names. A number that has none is given as text, and taken as text too. */
function enumCodec({ values }: Enum, name: string): FieldCodec {
  const numbers = CODECS.get('int32') as FieldCodec;
  const byName = new Map(Object.entries(values));
  return {
    ...numbers,
    type: { kind: 'string' },
    read(raw) {
      const number = numbers.read(raw) as number;
      return [...byName].find(([, it]) => it === number)?.[0] ?? String(number);
    },
    write(value) {
      const text = value as string;
      const number = byName.get(text) ?? (/^-?\d+$/.test(text) ? Number(text) : undefined);
      if (number !== undefined) return numbers.write(checkValue(numbers.type, number, name));
      const wanted = [...byName.keys()].join(', ');
      throw new CallError(
        'refused',
        `${name}: expected one of ${wanted}, not ${JSON.stringify(text)}`,
      );
    },
  };
}
