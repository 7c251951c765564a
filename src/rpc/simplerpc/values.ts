import { MAX_REPLY_BYTES, type Exchange } from '../exchange';
import type { Value } from '../model';
import { decodeText, readScalar, readScalars, scalarSize, writeScalars } from '../scalars';
import { MAX_VALUES, type Header, type WireMethod, type WireType } from './types';

type ListType = Extract<WireType, { kind: 'list' }>;

/** The arguments have passed `checkArguments`. */
export function encodeCall(header: Header, method: WireMethod, args: Value[]): Buffer {
  const { littleEndian, sizeType } = header;
  const parts: Uint8Array[] = [Buffer.of(method.index)];
  const write = (type: WireType, value: Value | undefined): void => {
    const items = value as Value[];
    if (type.kind === 'string') parts.push(Buffer.from(`${value as string}\0`));
    else if (type.kind === 'record') type.members.forEach((it, index) => write(it, items[index]));
    else if (type.kind !== 'list') parts.push(writeScalars(type, [value as Value], littleEndian));
    else {
      const group = groupTypes(type);
      if (type.length === undefined) write(sizeType, items.length / group.length);
      if (isScalar(type.item)) parts.push(writeScalars(type.item, items, littleEndian));
      else items.forEach((item, index) => write(group[index % group.length] as WireType, item));
    }
  };
  method.parameters.forEach(({ type }, index) => write(type, args[index]));
  return Buffer.concat(parts);
}

/** Reads one result. Only its type tells where it ends. */
export class ReplyReader {
  private valuesLeft = MAX_VALUES;
  private textLeft = MAX_REPLY_BYTES;

  constructor(
    private readonly exchange: Exchange,
    private readonly header: Header,
  ) {}

  async read(type: WireType): Promise<Value> {
    if (type.kind === 'list') return this.readList(type);
    if (type.kind === 'record') {
      this.reserve(type.members.length);
      return this.readGroups(type.members, 1);
    }
    if (type.kind === 'string') {
      const bytes = await this.exchange.readUntil(0, this.textLeft);
      this.textLeft -= bytes.length;
      return decodeText(bytes);
    }
    return readScalar(type, await this.exchange.read(scalarSize(type)), this.header.littleEndian);
  }

  private async readList(type: ListType): Promise<Value[]> {
    const { item } = type;
    const group = groupTypes(type);
    const count = type.length ?? Number(await this.read(this.header.sizeType));
    this.reserve(count * group.length);
    if (!isScalar(item)) return this.readGroups(group, count);
    const bytes = await this.exchange.read(count * scalarSize(item));
    return readScalars(item, bytes, this.header.littleEndian);
  }

  private async readGroups(types: WireType[], count: number): Promise<Value[]> {
    const values: Value[] = [];
    for (let done = 0; done < count; done++) {
      for (const type of types) values.push(await this.read(type));
    }
    return values;
  }

  private reserve(count: number): void {
    this.valuesLeft -= count;
    if (count >= 0 && this.valuesLeft >= 0) return;
    throw this.exchange.garbled(`a count of ${count} takes the reply over ${MAX_VALUES} values`);
  }
}

/** What the count on the wire counts. */
export function groupTypes({ item, flat }: ListType): WireType[] {
  return flat && item.kind === 'record' ? item.members : [item];
}

function isScalar(
  type: WireType,
): type is Exclude<WireType, { kind: 'string' | 'list' | 'record' }> {
  return type.kind !== 'string' && 'letter' in type;
}
