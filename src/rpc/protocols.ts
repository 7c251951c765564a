import type { Protocol } from './protocol';

export const PROTOCOLS: readonly Protocol[] = [];
