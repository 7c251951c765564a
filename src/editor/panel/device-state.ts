import { withoutControls } from '../../log/safe-text';
import { fileName } from '../../source/paths';
import { namesIn } from '../../timeline/names';
import type { Board } from '../board';
import type { DeviceState } from './messages';

/** What the panel's controls need to know. `board` is the one shown. */
export function deviceState(board: Board | undefined, all: readonly Board[]): DeviceState {
  const canSend = board?.canSend ?? false;
  const { protocol, members = [] } = board?.remote ?? {};
  const heard = board && namesIn(board.timeline.events);
  return {
    devices: all.map(({ id, name }) => ({ address: id, name })),
    address: board?.id,
    canSend,
    signals: canSend && board?.kind === 'serial' ? board.signals : undefined,
    canReset: canSend && board?.kind !== 'tcp',
    files: labelled([...(heard?.files ?? [])]),
    tags: [...(heard?.tags ?? [])].sort().map((tag) => ({ tag, label: withoutControls(tag) })),
    completions: protocol?.typedByHand ? members.map(({ name }) => name) : [],
  };
}

function labelled(files: string[]): DeviceState['files'] {
  const names = files.map(fileName);
  const isUnique = (name: string): boolean => names.indexOf(name) === names.lastIndexOf(name);
  return files
    .map((file) => ({
      file,
      label: withoutControls(isUnique(fileName(file)) ? fileName(file) : file),
    }))
    .sort((a, b) => a.label.localeCompare(b.label));
}
