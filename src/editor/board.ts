import { Device, type DeviceOptions } from '../device/device';
import type { DeviceState } from '../device/events';
import { Timeline } from '../timeline/timeline';
import { settings, type NamedProfile } from './settings';

const IS_RECORDING = 'is a recording. This command needs a live device.';
const UNREACHABLE: Partial<Record<DeviceState['kind'], string>> = {
  connecting: 'is still connecting.',
  released: 'is released. Run "Serial Lens: Take port again" first.',
  waiting: 'is away. It is taken again as soon as it is back.',
  closed: 'is disconnected. Run "Serial Lens: Connect device" first.',
};

/** A device, and all that it has said. */
export class Board extends Device {
  constructor(
    options: DeviceOptions,
    /** What it was connected with. */
    readonly profile: NamedProfile,
    readonly timeline = new Timeline(settings().scrollback),
  ) {
    super(options);
    timeline.follow(this);
  }

  /** Stays the same when its port's name changes. */
  get id(): string {
    return this.options.address;
  }

  /** By its first name or its present one. */
  isAt(address: string): boolean {
    return this.id === address || this.address === address;
  }

  get canSend(): boolean {
    return this.state.kind === 'connected' && this.kind !== 'file';
  }

  /** Throws the cause and the cure if nothing can be sent, so that a command asks nothing in vain. */
  reachable(): this {
    if (this.canSend) return this;
    const why = this.kind === 'file' ? IS_RECORDING : UNREACHABLE[this.state.kind];
    throw new Error(`${this.name} ${why}`);
  }
}
