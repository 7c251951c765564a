import type { Services } from '../services';

export function registerMethods(services: Services): void {
  void services;
}
