import type { PrintCall, PrintFile } from '../../../source/prints/model';
import { Flow } from './flow';
import type { Routines } from './routines';

export interface CallInFile {
  call: PrintCall;
  /** It only goes on with a line that another call has begun. */
  continuesLine: boolean;
}

/** The calls of a file that print, or that give their text to a wrapper. In the file's order. */
export function callsIn(file: PrintFile, routines: Routines): CallInFile[] {
  const { room } = routines;
  const starts = file.routines.flatMap((routine) => new Flow(routine, routines).starts);
  // These graphs are not kept.
  routines.room = room;
  const opening = new Set(starts.map(({ node }) => node.call));
  const nodes = new Set(starts.map(({ node }) => node));
  const calls = new Map<number, CallInFile>();
  const add = (call: PrintCall | undefined, continuesLine: boolean): void => {
    if (call && file.calls.get(call.start) === call) calls.set(call.start, { call, continuesLine });
  };
  for (const { call, use, kind, next } of nodes) {
    for (const it of next) nodes.add(it);
    add(call, !opening.has(call));
    if (kind === 'text') add(use?.call, false);
  }
  return [...calls.values()].sort((a, b) => a.call.start - b.call.start);
}
