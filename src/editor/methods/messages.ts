// What the extension and the sidebar say to each other. All text is ready to be shown, as text.

export interface Field {
  label: string;
  control: 'checkbox' | 'line' | 'json';
  type: string;
  /** What may be typed: a range, a limit or an example. */
  hint: string;
  doc: string;
  /** What it held the last time. */
  text: string;
}

export interface MemberView {
  kind: 'method' | 'variable';
  name: string;
  signature: string;
  doc: string;
  returnsDoc: string;
  /** A method's parameters, or the new value of a variable that can be set. */
  fields: Field[];
  /** It cannot run until its form is filled in. */
  needsArguments: boolean;
  hasSource: boolean;
  /** Present while it is watched. */
  watchMs?: number;
}

export type DeviceCommand =
  | 'discover'
  | 'chooseProtocol'
  | 'findBoards'
  | 'callMethod'
  | 'resumePort'
  | 'connectAgain'
  | 'disconnect';

export type DeviceAction =
  | { kind: 'activate' | 'cancelDiscovery' }
  /** Runs one of the extension's commands on this device. */
  | { kind: 'command'; name: DeviceCommand; argument?: string };

/** Stands under a device's row while there is something to wait for or to decide. */
export interface Notice {
  tone: 'plain' | 'busy' | 'error';
  text: string;
  /** The first is the one to recommend. */
  buttons: { label: string; action: DeviceAction }[];
}

export interface DeviceView {
  address: string;
  name: string;
  /** Its protocol, or why it cannot be reached. */
  detail: string;
  connected: boolean;
  active: boolean;
  notice?: Notice;
  /** The ways to send arguments, where there are several. */
  encodings: readonly string[];
  /** A hint, where one may also be typed. */
  otherEncodings?: string;
  canSkipReply: boolean;
  /** The title of the search for further boards, where there can be any. */
  boardsTitle?: string;
  members: MemberView[];
}

export interface ResultView {
  /** Differs from result to result. */
  id: number;
  tone: 'value' | 'done' | 'error' | 'busy';
  text: string;
  duration: string;
  /** The user asked for this one; it did not come from a watch. */
  requested: boolean;
  plottable: boolean;
}

export interface HistoryView {
  id: number;
  /** Such as `inc(1)`. */
  request: string;
  deviceName: string;
  result: ResultView;
}

export interface Target {
  address: string;
  name: string;
}

export interface FormValues {
  /** One for each field. */
  texts: string[];
  encoding?: string;
  skipReply?: boolean;
}

export type MemberAction =
  /** Calls a method that needs no arguments, or reads a variable. */
  | { kind: 'run' }
  /** Calls a method, or sets a variable. */
  | { kind: 'submit'; form: FormValues }
  | { kind: 'watch'; intervalMs: number; texts: string[]; encoding?: string }
  | { kind: 'unwatch' | 'cancel' | 'copy' | 'plot' | 'showSource' | 'describe' };

export type FromSidebar =
  | { kind: 'connect' | 'connectDemo' | 'clearHistory' }
  | { kind: 'repeat'; id: number }
  | { kind: 'device'; address: string; action: DeviceAction }
  | { kind: 'member'; target: Target; action: MemberAction };

export type ToSidebar =
  | { kind: 'devices'; devices: DeviceView[] }
  | { kind: 'results'; results: { target: Target; result: ResultView }[] }
  | { kind: 'history'; entries: HistoryView[] }
  /** One for each field; empty where it is right. */
  | { kind: 'fieldErrors'; target: Target; errors: string[] }
  | { kind: 'reveal'; target: Target };
