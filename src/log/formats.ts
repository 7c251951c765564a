import { cser } from './cser';
import type { LogFormat } from './format';
import { lens } from './lens';

/** cser comes last: its check is the weakest, and it takes every pragma that is left. */
export const LOG_FORMATS: readonly LogFormat[] = [lens, cser];
