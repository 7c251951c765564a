import { isDeepStrictEqual } from 'node:util';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Value, Variable } from '../model';
import type { ProjectFile } from '../protocol';
import { formatValue } from '../value-text';
import type { Board } from './board';
import { readProtoFields, type ProtoField } from './proto-file';
import { encodeField, findField, MalformedMessage, readRepeated } from './protobuf';
import { fileName, pathParts } from './tables';

/** A field of a board's config or state, as a variable. */
export class MessageField {
  readonly member: Variable;

  constructor(
    private readonly board: Board,
    private readonly message: string,
    private readonly field: ProtoField,
    prefix: string,
  ) {
    const { name, codec, repeated, doc } = field;
    this.member = {
      kind: 'variable',
      name: `${prefix}${message}.${name}`,
      doc,
      type: repeated ? { kind: 'list', item: codec.type } : codec.type,
      // A merge cannot replace a list.
      writable: !repeated && board.command(`update_${message}`) !== undefined,
    };
  }

  async get(exchange: Exchange): Promise<Value> {
    const encoded = await this.board.run(exchange, `serialize_${this.message}`);
    try {
      return this.valueIn(Buffer.from(encoded as number[]));
    } catch (error) {
      if (!(error instanceof MalformedMessage)) throw error;
      throw exchange.garbled(`the board's ${this.message} does not fit ${this.message}.proto`);
    }
  }

  async set(exchange: Exchange, value: Value): Promise<void> {
    const { board, message, field, member } = this;
    const update = encodeField(field.path, field.codec, value);
    if (!(await board.run(exchange, `update_${message}`, [[...update]]))) {
      throw new CallError('device', `${member.name}: the board could not decode the update`);
    }
    // The board reports success even where its validator has turned the value down.
    const now = await this.get(exchange);
    if (!isDeepStrictEqual(now, this.valueIn(update))) {
      const kept = formatValue(now, member.type);
      throw new CallError(
        'device',
        `${member.name}: the board did not take the value; it is ${kept}`,
      );
    }
    if (board.command(`save_${message}`)) await board.run(exchange, `save_${message}`);
  }

  private valueIn(encoded: Buffer): Value {
    const { path, codec, repeated, initial } = this.field;
    const found = findField(encoded, path);
    if (repeated) return readRepeated(codec, found);
    const last = found.at(-1);
    return last === undefined ? initial : codec.read(last);
  }
}

/** The fields of each message that the board has commands for, and the project a `.proto`. */
export async function readFields(
  board: Board,
  files: ProjectFile[],
  prefix: string,
  warn: (text: string) => void,
): Promise<MessageField[]> {
  const fields: MessageField[] = [];
  for (const message of ['config', 'state']) {
    if (!board.command(`serialize_${message}`)?.returns?.isArray) continue;
    const [file] = files
      .filter((it) => fileName(it) === `${message}.proto`)
      .sort((a, b) => nearness(b.path, board.table.path) - nearness(a.path, board.table.path));
    if (!file) continue;
    try {
      const declared = await readProtoFields(file.text, message);
      fields.push(...declared.map((field) => new MessageField(board, message, field, prefix)));
    } catch (error) {
      warn(`${file.path} cannot be used: ${(error as Error).message}`);
    }
  }
  return fields;
}

/** How many folders two paths share. */
function nearness(path: string, other?: string): number {
  const otherParts = pathParts(other);
  return pathParts(path).findIndex((part, index) => part !== otherParts[index]);
}
