import * as vscode from 'vscode';
import { Device, type DeviceOptions } from '../device/device';
import type { Catalog } from '../log/catalog';

/** The devices of this window. */
export class Devices implements vscode.Disposable {
  readonly all: Device[] = [];
  /** The one that commands and views act on. */
  active?: Device;
  private readonly added = new vscode.EventEmitter<Device>();
  private readonly removed = new vscode.EventEmitter<Device>();
  private readonly activeChanged = new vscode.EventEmitter<Device | undefined>();
  /** Fires before the device opens, so that a listener misses no byte. */
  readonly onDidAdd = this.added.event;
  readonly onDidRemove = this.removed.event;
  readonly onDidChangeActive = this.activeChanged.event;

  /** `loadCatalog` resolves once the workspace's descriptors are in the catalogue. */
  constructor(private readonly loadCatalog: () => Promise<Catalog>) {}

  async connect(options: DeviceOptions): Promise<Device> {
    const device = new Device({ catalog: await this.loadCatalog(), ...options });
    this.all.push(device);
    this.added.fire(device);
    this.activate(device);
    try {
      await device.open();
    } catch (error) {
      await this.disconnect(device);
      throw error;
    }
    return device;
  }

  async disconnect(device: Device): Promise<void> {
    if (!this.all.includes(device)) return;
    this.all.splice(this.all.indexOf(device), 1);
    await device.close();
    this.removed.fire(device);
    if (this.active === device) this.activate(this.all.at(-1));
  }

  activate(device: Device | undefined): void {
    this.active = device;
    void vscode.commands.executeCommand('setContext', 'serialLens.hasDevice', !!device);
    this.activeChanged.fire(device);
  }

  dispose(): void {
    for (const device of this.all) void device.close();
  }
}
