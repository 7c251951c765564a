import { cser } from './cser';
import type { LogFormat } from './format';
import { lens } from './lens';

/** cser comes last, since its descriptors carry no mark and it takes every pragma that is left. */
export const LOG_FORMATS: readonly LogFormat[] = [lens, cser];
