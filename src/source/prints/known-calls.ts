import type { LogLevel } from './model';

/* The calls of C libraries, SDKs and loggers whose source a project does not have. */

export interface KnownCall {
  /** The index of the argument that holds the format or the text. */
  at: number;
  /** A `printf` format, with its values behind it or in a `va_list`. Else text as it is. */
  format?: 'values' | 'list';
  endsLine?: boolean;
  /** The index of an argument that must be `stdout` or `stderr`. */
  stream?: number;
  /** It writes into its first argument. */
  buffer?: 'set' | 'append';
}

const CALLS: [RegExp, KnownCall][] = [
  [/^(?:i|ets_|esp_rom_|os_|xil_|rt_|tfp_|log_)?printf(?:_P|_)?$/, { at: 0, format: 'values' }],
  [/^(?:printk|PRINTF|LOG_RAW|LOG_PRINTK|NRF_LOG_RAW_INFO)$/, { at: 0, format: 'values' }],
  [/^(?:vprintf(?:_P|_)?|vprintk)$/, { at: 0, format: 'list' }],
  [/^fi?printf(?:_P)?$/, { at: 1, format: 'values', stream: 0 }],
  [/^vfprintf(?:_P)?$/, { at: 1, format: 'list', stream: 0 }],
  [/^(?:SEGGER_RTT_printf|chprintf)$/, { at: 1, format: 'values' }],
  [/^shell_(?:print|info|warn|error)$/, { at: 1, format: 'values', endsLine: true }],
  [/^(?:shell_fprintf|esp_log_write)$/, { at: 2, format: 'values' }],
  [/^esp_log_writev$/, { at: 2, format: 'list' }],
  [/^puts(?:_P)?$/, { at: 0, endsLine: true }],
  [/^(?:putchar|CDC_Transmit_[FH]S)$/, { at: 0 }],
  [/^(?:fputs(?:_P)?|f?putc)$/, { at: 0, stream: 1 }],
  [/^fwrite$/, { at: 0, stream: 3 }],
  [/^(?:HAL_US?ART_Transmit(?:_IT|_DMA)?|uart_write_bytes)$/, { at: 1 }],
  [/^(?:sprintf(?:_P)?|siprintf)$/, { at: 1, format: 'values', buffer: 'set' }],
  [/^(?:snprintf(?:_P|_)?|sniprintf|snprintk)$/, { at: 2, format: 'values', buffer: 'set' }],
  [/^vsprintf(?:_P)?$/, { at: 1, format: 'list', buffer: 'set' }],
  [/^(?:vsnprintf(?:_P|_)?|vsnprintk)$/, { at: 2, format: 'list', buffer: 'set' }],
  [/^str[nl]?cpy(?:_P)?$/, { at: 1, buffer: 'set' }],
  [/^str[nl]?cat(?:_P)?$/, { at: 1, buffer: 'append' }],
];

export function knownCall(name: string): KnownCall | undefined {
  return CALLS.find(([pattern]) => pattern.test(name))?.[1];
}

export interface Logger {
  /** The index of the format. A hexdump of ESP-IDF has none. */
  at?: number;
  /** An argument's index, or the logger whose way of naming a file's module applies. */
  tag?: number | 'Zephyr' | 'nRF5' | 'Mbed';
  /** What it puts before the text: `run(12): `, or maybe `run: `. */
  lead?: 'place' | 'function';
  level?: LogLevel;
  isPlain?: boolean;
}

/** The first group of a pattern spells the level. */
const LOGGERS: [RegExp, Logger][] = [
  [/^ESP_(?:EARLY_|DRAM_)?LOG(?:([EWIDV])|VV|CONFIG)$/, { at: 1, tag: 0 }],
  [/^ESP_LOG_LEVEL(?:_LOCAL)?$/, { at: 2, tag: 1 }],
  [/^ESP_LOG_BUFFER_HEX(?:DUMP|_LEVEL)?$/, { tag: 0 }],
  [/^ESP_RETURN_(?:VOID_)?ON_ERROR(?:_ISR)?$/, { at: 2, tag: 1, lead: 'place', level: 'error' }],
  [/^ESP_RETURN_VOID_ON_FALSE(?:_ISR)?$/, { at: 2, tag: 1, lead: 'place', level: 'error' }],
  [
    /^ESP_(?:RETURN_ON_FALSE|GOTO_ON_ERROR)(?:_ISR)?$/,
    { at: 3, tag: 2, lead: 'place', level: 'error' },
  ],
  [/^ESP_GOTO_ON_FALSE(?:_ISR)?$/, { at: 4, tag: 3, lead: 'place', level: 'error' }],
  [/^(?:isr_)?log_(?:([ewidv])|n)$/, { at: 0 }],
  [/^LOG_(ERR|WRN|INF|DBG)(?:_ONCE|_RATELIMIT)?$/, { at: 0, tag: 'Zephyr', lead: 'function' }],
  [/^LOG_INST_(ERR|WRN|INF|DBG)$/, { at: 1, lead: 'function' }],
  [/^LOG_HEXDUMP_(ERR|WRN|INF|DBG)$/, { at: 2, tag: 'Zephyr', lead: 'function', isPlain: true }],
  [/^NRF_LOG_(ERROR|WARNING|INFO|DEBUG)$/, { at: 0, tag: 'nRF5' }],
  [/^tr_(debug|info|warn|warning|err|error)$/, { at: 0, tag: 'Mbed' }],
];

const LEVEL_BY_LETTER: Record<string, LogLevel> = {
  e: 'error',
  f: 'error',
  w: 'warn',
  i: 'info',
  n: 'info',
  d: 'debug',
  v: 'trace',
};

export function levelOf(word = ''): LogLevel | undefined {
  return LEVEL_BY_LETTER[word.charAt(0).toLowerCase()];
}

export function knownLogger(name: string): Logger | undefined {
  for (const [pattern, logger] of LOGGERS) {
    const match = pattern.exec(name);
    if (match) return { level: levelOf(match[1]), ...logger };
  }
  return undefined;
}

/** The headers that define those loggers. Their macros lead into internals, and are not followed. */
export const LOGGER_HEADER =
  /(?:^|[\\/])(?:esp_log\w*|esp_check|esp32-hal-log|nrf_log\w*|mbed_trace|ArduinoLog|inttypes|(?:logging|esphome[\\/]core)[\\/]log\w*)\.h$/;

export const ARDUINO_LOG = /^(fatal|error|warning|notice|info|trace|verbose)(?:ln)?$/;

/** What macros of SDKs stand for in a format. */
export const FORMAT_MACROS: [RegExp, string][] = [
  [/^PRI([diouxX])\w+$/, '$1'],
  [/^IPSTR$/, '%d.%d.%d.%d'],
  [/^(?:MACSTR|ESP_BD_ADDR_STR)$/, '%02x:%02x:%02x:%02x:%02x:%02x'],
  [/^IPV6STR$/, '%04x:%04x:%04x:%04x:%04x:%04x:%04x:%04x'],
  [/^NRF_LOG_FLOAT_MARKER$/, '%f'],
  [/^(?:CR|NL)$/, '\n'],
  [/^(?:KERN_[A-Z]+|LOG_COLOR_\w+|LOG_RESET_COLOR)$/, ''],
];

/** The macros that are one argument in the source, and this many in the format. */
export const SPREAD_ARGUMENTS = new Map([
  ['IP2STR', 4],
  ['MAC2STR', 6],
  ['ESP_BD_ADDR_HEX', 6],
  ['IPV62STR', 8],
]);

/** Objects that print like a serial port, by name. */
export const PORT_NAME = /serial|uart|usb|cdc|console|debug|dbg|^_?log(?:ger)?$|^pc$/i;
/** Objects with the same methods, whose text goes elsewhere. */
export const OTHER_OUTPUT = /lcd|tft|oled|display|screen|u8[gx]|client|file|server|udp|lora/i;
/** Functions that send text to a port, by name. */
export const PORT_FUNCTION =
  /^(?=.*(?:us?art|serial|cdc|vcp|console|rtt|dbg|debug)).*(?:write|send|transmit|put|print|tx)/i;
/** Functions and macros that log, by name. */
export const LOG_FUNCTION = /(?:^|_)(?:log|dbg|debug|trace)(?:$|_|[a-z]$|msg|print|info|warn|err)/i;
