export type CallFailure =
  /** Refused on the host: nothing was sent. */
  | 'refused'
  /** The device answered that it failed. */
  | 'device'
  /** The answer makes no sense in the protocol. */
  | 'garbled'
  | 'timeout'
  | 'cancelled'
  | 'disconnected';

export class CallError extends Error {
  override readonly name = 'CallError';

  constructor(
    readonly kind: CallFailure,
    message: string,
  ) {
    super(message);
  }
}
