import { describeSettings } from '../../transport/settings';
import type { Board } from '../board';

/** A few words. `stateCause` gives the reason behind them. */
export function describeState(board: Board): string {
  switch (board.state.kind) {
    case 'connecting':
      return 'connecting';
    case 'connected':
      return board.kind === 'serial' ? describeSettings(board.options) : 'connected';
    case 'released':
      return 'released';
    case 'waiting':
      return 'waiting to reconnect';
    case 'closed':
      return board.kind === 'file' && !board.state.cause ? 'end of file' : 'disconnected';
  }
}

export function stateCause({ state }: Board): string | undefined {
  return 'cause' in state ? state.cause?.message : undefined;
}
