import type * as vscode from 'vscode';
import type { Profile } from '../settings';

/** The number is the version of what is stored. */
const KEY = 'recentDevices.1';
const MAX_RECENTS = 8;

/** The addresses that this workspace connected to, newest first, with their port settings. */
export class Recents {
  constructor(private readonly state: vscode.Memento) {}

  all(): Profile[] {
    return this.state.get<Profile[]>(KEY, []);
  }

  find(address: string): Profile | undefined {
    return this.all().find((it) => it.address === address);
  }

  async remember(profile: Profile): Promise<void> {
    const others = this.all().filter(({ address }) => address !== profile.address);
    await this.state.update(KEY, [profile, ...others].slice(0, MAX_RECENTS));
  }
}
