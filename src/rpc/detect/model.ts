/** How to tell that a device speaks one protocol. */
export interface Detection {
  /** Several protocols may share one, which is then sent once. */
  probe?: Probe;
  /**
   * For a protocol in which any bytes but these may run a method. They are sent before all other
   * requests. The answer starts with `opening`, and is kept for the client.
   */
  guard?: { request: Uint8Array; opening: Uint8Array };
  /** Reads the answer to its own probe or guard. */
  recognise?(reply: Buffer, step: Step, talksUnasked: boolean): Sign | undefined;
  /** Looks for what shows the protocol whenever it comes, asked for or not. */
  proof?(heard: Buffer): Sign | undefined;
  /** Fits a greeting that suggests the protocol. */
  greeting?: RegExp;
  /** A device may answer no probe at all. */
  mayStaySilent?: true;
}

/** Requests that run no method on any device, once the guard has had no answer. */
export interface Probe {
  title: string;
  steps: Step[];
  /** Sent after all probes, if none has found the protocol. */
  last?: Step;
}

export interface Step {
  /** For a protocol with a carrier, the packet without its frame. */
  request: Uint8Array;
  /** How long a device may take to begin its answer. */
  waitMs: number;
  /** Its answer may be long. */
  bulky?: true;
}

export interface Sign {
  /** Why the user has to decide. Absent where the protocol is certain. */
  doubt?: string;
  variant?: string;
}

export const CERTAIN: Sign = {};

/** The one byte that starts nothing in any protocol. */
export const FILLER = Buffer.of(0xff);
