import type { Services } from '../services';

export function registerFirmware(services: Services): void {
  void services;
}
