import { currentPlaces } from '../../log/entry-text';
import { withoutControls } from '../../log/safe-text';
import { fileName } from '../../source/paths';
import type { Board } from '../board';
import type { DeviceState } from './messages';

/** What the panel's controls need to know. `board` is the one shown. */
export function deviceState(board: Board | undefined, all: readonly Board[]): DeviceState {
  const canSend = board?.canSend ?? false;
  const { protocol, members = [] } = board?.remote ?? {};
  return {
    devices: all.map(({ id, name }) => ({ address: id, name })),
    address: board?.id,
    canSend,
    signals: canSend && board?.kind === 'serial' ? board.signals : undefined,
    canReset: canSend && board?.kind !== 'tcp',
    files: board ? filesHeard(board) : [],
    completions: protocol?.typedByHand ? members.map(({ name }) => name) : [],
  };
}

function filesHeard({ timeline }: Board): DeviceState['files'] {
  const files = new Set<string>();
  for (const { last } of timeline.hits.all())
    for (const it of currentPlaces(last)) files.add(it.file);
  const names = [...files].map(fileName);
  const isUnique = (name: string): boolean => names.indexOf(name) === names.lastIndexOf(name);
  return [...files]
    .map((file) => ({
      file,
      label: withoutControls(isUnique(fileName(file)) ? fileName(file) : file),
    }))
    .sort((a, b) => a.label.localeCompare(b.label));
}
