/* The library; see docs/library.md. Importing it loads no native module and starts nothing. */
import type { AnyMethods, AnyVariables, ConnectOptions, Device } from './library/api';
import { ScriptedDevice } from './library/scripted-device';

export type { DeviceState } from './device/events';
export type { CallOptions, ConnectOptions, Device, Handler, WatchOptions } from './library/api';
export type { LogEvent, LogMessage, Notice } from './log/events';
export { CallError } from './rpc/errors';
export type { Member, Method, Value, ValueType, Variable } from './rpc/model';
export { ConnectionError } from './transport/errors';
export { listPorts, type PortInfo } from './transport/ports';

/**
 * Opens a port, `tcp://host:port`, `sim:demo`, `sim:FILE` or a capture. With `protocol` or
 * `interface` it also lists the members; without, it only listens until the first request.
 */
export async function connect<Methods = AnyMethods, Variables = AnyVariables>(
  address: string,
  options: ConnectOptions = {},
): Promise<Device<Methods, Variables>> {
  const device = await ScriptedDevice.create(address, options);
  await device.open();
  return device as Device as unknown as Device<Methods, Variables>;
}
