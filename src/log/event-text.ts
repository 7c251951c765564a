import { formatId, type Descriptor } from './descriptor';
import type { Loss, UnknownMessage } from './events';

export function formatBytes(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}

export function describeUnknown({ id, reason, bytes }: UnknownMessage): string {
  const name = id === undefined ? '' : `${formatId(id)}: `;
  return `${name}${reason}${bytes.length ? ` [${formatBytes(bytes)}]` : ''}`;
}

export function describeLoss({ bytes, messages, reason, data }: Loss): string {
  const count = messages ?? bytes;
  if (count === undefined) return `lost an unknown number of messages: ${reason}`;
  const unit = messages === undefined ? 'byte' : 'message';
  return `lost ${count} ${unit}${count === 1 ? '' : 's'}: ${reason}${data ? ` "${spellBytes(data)}"` : ''}`;
}

/** As in a C string, so that any words among the bytes can be read and searched for. */
function spellBytes(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('latin1')
    .replace(/[^ !#-[\]-~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

export function describeCollision(descriptors: readonly Descriptor[]): string {
  const places = new Map(descriptors.map(({ text, file, line }) => [text, `${file}:${line}`]));
  const texts = [...places].map(([text, place]) => `${JSON.stringify(text)} (${place})`);
  return `different texts have the id ${formatId(descriptors[0]?.id ?? 0)}: ${texts.join(' and ')}. Reword one.`;
}
