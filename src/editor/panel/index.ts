import type { Services } from '../services';

export function registerPanel(services: Services): void {
  void services;
}
