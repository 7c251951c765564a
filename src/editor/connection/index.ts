import type { Services } from '../services';

export function registerConnection(services: Services): void {
  void services;
}
