export const FLOOD_FORMAT = 'n=%d temp=%d sent=%d';

/** The host's clock goes on the wire in milliseconds, modulo this. */
export const CLOCK_WRAP = 1_000_000_000;
