import type { Level } from './events';

export const TARGETS = ['avr', '16-bit', '32-bit', '64-bit'] as const;
export type Target = (typeof TARGETS)[number];

/** What the host must know to put one log call's frames into words. */
export interface Descriptor {
  /** The id of its log format. */
  scheme: string;
  id: number;
  /** The `printf` format. */
  text: string;
  /** As the compiler spelled it; for `source`, relative to the folder that was read. */
  file: string;
  line: number;
  origin: 'source' | 'build' | 'elf';
  /** Other texts that it may have, where its origin left that open. The id on the wire decides. */
  alternatives?: { id: number; text: string }[];
  level?: Level;
  /** The arguments' types, spelled as its log format likes. */
  types?: string;
  /** The processors that its build may have been for. */
  targets?: Target[];
}

export function formatId(id: number): string {
  return `0x${id.toString(16).padStart(8, '0')}`;
}
