import { Device, type DeviceOptions } from '../device/device';
import { Timeline } from '../device/timeline/timeline';
import type { Member } from '../rpc/model';
import { settings } from './settings';

/** A device, and all that it has said. */
export class Board extends Device {
  constructor(
    options: DeviceOptions,
    /** What its profile says of its methods. */
    readonly preset: { protocol?: string; interface?: string },
    readonly timeline = new Timeline(settings().scrollback),
  ) {
    super(options);
    timeline.follow(this);
  }

  /** Stays the same when its port's name changes. */
  get id(): string {
    return this.options.address;
  }

  member(name: string): Member | undefined {
    return this.remote.members.find((member) => member.name === name);
  }

  get canSend(): boolean {
    return this.state.kind === 'connected' && this.kind !== 'file';
  }
}
