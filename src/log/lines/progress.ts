// A CR ends a line on some devices, and starts the next step of a progress line on others.
// Only the text can tell which, and in doubt the lines are kept.

const PERCENT = /(?<![\d.])(\d{1,3}(?:\.\d+)?) ?%/;
const FRACTION = /(?<![\d./])(\d+) ?(?:\/|of) ?(\d+)(?![\d./])/;
/** A bar, a spinner, or a word for it. */
const DRAWING = /[[|][#=*>.\- ]{4,}[\]|]|[█-▓⠀-⣿]|^[|/\\-](?: |$)|[ .][|/\\-] *$|progress|loading/i;
const CHANGING_PARTS = /0x[\da-f]*|[kmg]i?(?=b|$)|[\d\s#=*>.|/\\█-▓⠀-⣿-]/gi;
/** A reading in percent moves less than this. */
const MIN_ADVANCE = 0.099;

/** How far a step says that the work is, from 0 to 1. */
export function progressOf(text: string): number | undefined {
  const [, done, all = 100] = PERCENT.exec(text) ?? FRACTION.exec(text) ?? [];
  return done !== undefined && Number(done) <= Number(all) ? Number(done) / Number(all) : undefined;
}

export function looksLikeStep(text: string): boolean {
  return progressOf(text) !== undefined || DRAWING.test(text);
}

/** The same words, and no step back. */
export function follows(step: string, next: string): boolean {
  return wordsOf(step) === wordsOf(next) && (progressOf(next) ?? 0) >= (progressOf(step) ?? 0);
}

/** Whether `start` may yet become the next step. */
export function mayFollow(step: string, start: string): boolean {
  const kind = (text: string): string => text.charAt(0).replace(/[\d |/\\-]/, '0');
  return kind(step) === kind(start) && wordsOf(step).startsWith(wordsOf(start));
}

/** Whether a run of steps was progress, and not a row of readings. */
export function advanced(first: string, last: string): boolean {
  const [from = 0, to = 0] = [progressOf(first), progressOf(last)];
  return DRAWING.test(last) || to - from >= MIN_ADVANCE || (to === 1 && from < 1);
}

function wordsOf(text: string): string {
  return text.replace(CHANGING_PARTS, '');
}
