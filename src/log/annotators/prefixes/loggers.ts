import type { Entry, Level } from '../../events';

/** What a logger puts before a message. */
export interface Prefix extends Pick<Entry, 'level' | 'tag' | 'time' | 'file' | 'line'> {
  /** Where the message begins. */
  start: number;
}

export interface Logger {
  id: string;
  pattern: RegExp;
  read(match: RegExpExecArray): Prefix;
  /** Plain text can look the same, so it counts only once this logger has been heard. */
  after?: string;
  /** Its colour ends with the message, which may be some lines on. */
  coloursMessages?: true;
}

const LEVEL_WORDS: Record<Level, string> = {
  error: 'E F ERR ERROR FATAL CRIT CRITICAL ALERT EMERG SEVERE PANIC 0 1 2 3',
  warn: 'W WRN WARN WARNING 4',
  info: 'I N C INF INFO NOTICE 5 6',
  debug: 'D DBG DEBUG 7',
  trace: 'V VV T TRC TRACE VRB VERB VERBOSE',
};
const LEVEL_OF = new Map(
  Object.entries(LEVEL_WORDS).flatMap(([level, words]) =>
    words.split(' ').map((word) => [word, level as Level] as const),
  ),
);

export function levelNamed(word = ''): Level | undefined {
  return LEVEL_OF.get(word) ?? LEVEL_OF.get(word.trim().toUpperCase());
}

const CLOCK_PARTS = /^(?:(\d+)-(\d\d)-(\d\d)[ T])?(\d+):(\d\d):(\d\d)(?:[.,]([\d,]+))?Z?$/;

/** A whole number is milliseconds, one with a point seconds. A clock counts from its midnight, or from 1970. */
export function millisecondsOf(text = ''): number | undefined {
  const number = Number(text || NaN);
  if (!Number.isNaN(number)) return text.includes('.') ? Math.round(number * 1e6) / 1000 : number;
  const [clock, year, month, day, hours, minutes, seconds, part = '0'] =
    CLOCK_PARTS.exec(text) ?? [];
  if (!clock) return undefined;
  const date = year
    ? Date.UTC(+year < 70 ? 2000 + +year : +year, Number(month) - 1, Number(day))
    : 0;
  const whole = (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds);
  return date + 1000 * whole + Math.round(Number(`0.${part.replace(',', '')}`) * 1e6) / 1000;
}

const pattern = (...parts: string[]): RegExp => new RegExp(`^${parts.join('')}`);
const { raw } = String;

const CLOCK = raw`(?:\d{2,4}-\d\d-\d\d[ T])?\d+:\d\d:\d\d(?:[.,][\d,]+)?Z?`;
const SECONDS = raw`\d+\.\d+`;
const WORDS = [...LEVEL_OF.keys()].filter((word) => word.length > 2);
const anyCase = (word: string): string =>
  `${word}|${word[0]}${word.slice(1).toLowerCase()}|${word.toLowerCase()}`;
const [LOUD_WORD, ANY_WORD] = [WORDS.join('|'), WORDS.map(anyCase).join('|')];

/** The groups are the level, the time and the tag, in this order. */
const simple = (match: RegExpExecArray): Prefix => {
  return {
    start: match[0].length,
    level: levelNamed(match[1]),
    time: millisecondsOf(match[2]),
    tag: match[3],
  };
};

/** The first that fits counts. */
export const LOGGERS: readonly Logger[] = [
  {
    id: 'esp-idf',
    // The Wi-Fi library puts no space after its tag.
    pattern: pattern(
      raw`([EWIDV]) \((\d+|${CLOCK})\) (?:((?:[^:]|::){1,48}?):(?: |$|(?=[A-Za-z<])))?`,
    ),
    read: simple,
    coloursMessages: true,
  },
  {
    id: 'esp-idf',
    pattern: /^([EWIDV]) ()([\w.-]{2,48}): /,
    read: simple,
    after: 'esp-idf',
    coloursMessages: true,
  },
  {
    id: 'arduino-esp32',
    pattern: pattern(
      raw`(?:\[ *(\d+)\])?\[([EWIDV])\]\[([^\]]+\.\w+):(\d+)\] [^:]{1,100}?\(\): ?`,
      // The tag of an ESP_LOGx call stays in the message, since a log_x call may print the same.
      raw`(?=\[([^\]]{1,48})\] |)`,
    ),
    read: ({ 0: all, 1: time, 2: level, 3: file, 4: line, 5: tag }) => {
      return {
        start: all.length,
        level: levelNamed(level),
        time: millisecondsOf(time),
        tag,
        file,
        line: Number(line),
      };
    },
    coloursMessages: true,
  },
  {
    id: 'esphome',
    pattern: pattern(raw`(?:\[${CLOCK}\])?\[([EWICDV]|VV)\]\[([^\]]+):(\d+)\](?:\[[^\]]*\])?: ?`),
    read: ({ 0: all, 1: level, 2: tag, 3: line }) => {
      return { start: all.length, level: levelNamed(level), tag, line: Number(line) };
    },
    coloursMessages: true,
  },
  {
    // Also nRF5's. A word before the time is a device's name or a prompt. Ticks have no known rate.
    id: 'zephyr',
    pattern: pattern(
      raw`(?:(?:\S+ )?\[(?: *(${CLOCK}|${SECONDS})|\d{8,})\] )?`,
      raw`<(err|wrn|inf|dbg|error|warning|info|debug)> (?:\[[^\]]*\] )?(?:([^\s:]+):(?: |$))?`,
    ),
    read: ({ 0: all, 1: time, 2: level, 3: tag }) => {
      return { start: all.length, level: levelNamed(level), time: millisecondsOf(time), tag };
    },
    coloursMessages: true,
  },
  {
    id: 'zephyr',
    pattern: /^()\[(\d+:\d\d:\d\d\.\d{3},\d{3})\] (?:([\w.]+): )?/,
    read: simple,
  },
  {
    id: 'mbed',
    pattern: /^(?:\[[^\]]*\] ?)?\[(ERR |WARN|INFO|DBG )\]()\[([^\]]*?) *\]: ?/,
    read: simple,
  },
  {
    // ArduinoLog, and Zephyr's minimal mode. `T: 23.5` is a reading.
    id: 'letter',
    pattern: /^([FEWINDTV]): (?! *(?:[-+.]?\d|nan\b|inf\b|ovf\b))/,
    read: simple,
  },
  {
    id: 'letter',
    pattern: /^([FEWINDTV]): (?=\d+ [a-z]{4}|(?:[\da-f]{2} )+ *\|)/,
    read: simple,
    after: 'letter',
  },
  {
    id: 'home-made',
    pattern: pattern(
      raw`(?:[[(] *(${CLOCK}|${SECONDS}|\d+) ?(?:ms)?[\])] *|(${CLOCK}|${SECONDS}|\d+)(?: ?ms)?:? +(?:- )?)?`,
      raw`(?:[[<(] *(${ANY_WORD}) *[\]>)]:?|\[([EWID])\]:?|(${LOUD_WORD})(?::| [-|:]|(?= +[^\s=]))`,
      // `error: 0.25` is a reading.
      raw`|(${ANY_WORD}):(?= +[^\d\s.+-]))`,
      raw` *(?:\[ *(${CLOCK}|${SECONDS}|\d+)\] *)?(?:\[([A-Za-z_][\w./-]{0,47})\]:? *)?`,
    ),
    read: (match) => ({
      start: match[0].length,
      level: levelNamed(match[3] ?? match[4] ?? match[5] ?? match[6]),
      time: millisecondsOf(match[1] ?? match[2] ?? match[7]),
      tag: match[8],
    }),
  },
  {
    // The driver's name stays in the message.
    id: 'linux',
    pattern:
      /^(?:<([0-7])>)?\[ *(\d+\.\d{6})\](?:\[ *[TC]\d+\])? (?=([a-z][\w-]+)(?: [\w.:-]*\d[\w.:-]*)?: |)/i,
    read: simple,
  },
  {
    // A short number in brackets is more likely an index.
    id: 'time',
    pattern: pattern(raw`()\[(?=[^\]]{5}) *(${CLOCK}|\d+\.\d{3}|\d+)\] `),
    read: simple,
  },
];

/** What a user's pattern should be instead, if it cannot be used. */
export function wantedPrefix(source: string): string | undefined {
  try {
    new RegExp(source);
  } catch (error) {
    return `a regular expression (${(error as Error).message.replace(/^.*: /s, '')})`;
  }
  const hasGroup = /\(\?<(?:level|tag|time)>/.test(source);
  return hasGroup ? undefined : 'a regular expression with (?<level>…), (?<tag>…) or (?<time>…)';
}

export function ownLogger(source: string): Logger {
  return {
    id: 'own',
    pattern: pattern(`(?:${source})`),
    read: ({ 0: all, groups: { level, tag, time } = {} }) => {
      return {
        start: all.length,
        level: levelNamed(level),
        time: millisecondsOf(time?.trim()),
        tag: tag?.trim(),
      };
    },
  };
}
