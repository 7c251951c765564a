import type { PrintFile } from '../../../source/prints/model';
import { fileName } from '../../../source/paths';
import type { PlainText } from '../../events';
import { explainsMore, fitOf, type Fit } from './fit';
import type { Start } from './graph';
import { Routines } from './routines';
import { Shortcut } from './shortcut';
import { StartIndex } from './start-index';
import { Walk } from './walk';

/** A line that more calls than this can print is as good as unknown. */
const MAX_TWINS = 20;
const LOOSE_SHARE = 0.4;
/** The letters that a message needs where its tag cannot be compared with its call's. */
const LETTERS_WITHOUT_TAG = 10;
/** ESP-IDF's own libraries use these too, so such a tag singles out no call. */
const LIBRARY_TAG = /^(?:wifi|boot|phy|gpio|i2c|uart|nvs|spi|pm|sleep|main_task|esp[-_].*)$/;

type Prefix = Pick<PlainText, 'start' | 'level' | 'tag' | 'file' | 'line'>;

interface Indexes {
  plain?: StartIndex;
  /** Of messages after a logger's prefix. */
  byTag: Map<string, StartIndex>;
  tagged: StartIndex;
  untagged?: StartIndex;
}

/** Finds the calls that can have printed a line. */
export class Matcher {
  readonly routines = new Routines();
  private readonly starts: Start[] = [];
  private readonly shortcuts = new Map<Start, Shortcut | undefined>();
  private indexes?: Indexes;
  private readonly walk = new Walk(() => this.note());
  /** Of the line that is being matched. */
  private fits: Fit[] = [];
  /** The starts that begin with no letter, and where on the line. */
  private loose: [Start, number][] = [];
  private prefix: Prefix = {};
  private start?: Start;

  /** A function that they call must be in one of them, or in a file that was added before. */
  add(files: readonly PrintFile[]): void {
    for (const file of files) this.routines.add(file);
    for (const routine of files.flatMap(({ routines }) => routines)) {
      for (const start of this.routines.flowOf(routine)?.starts ?? []) this.starts.push(start);
    }
    this.indexes = undefined;
  }

  /** One for each call. None if the line does not tell. */
  match(line: string, prefix: Prefix): Fit[] {
    const { plain, byTag, tagged, untagged } = (this.indexes ??= indexed(this.starts));
    const { start = 0, level, tag, file } = prefix;
    this.fits = [];
    this.loose = [];
    this.prefix = prefix;
    this.walk.reset(line);
    this.search(plain, 0);
    // Something else has put a time before it.
    if (start > 0 && !level && !tag && this.fits.length === 0) this.search(plain, start);
    this.search(untagged, start);
    if (tag === undefined && level) this.search(tagged, start);
    if (tag !== undefined) {
      // arduino-esp32 puts the tag into the message.
      const inMessage = file !== undefined && line.startsWith(`[${tag}] `, start);
      this.search(byTag.get(tag), inMessage ? start + tag.length + 3 : start);
    }
    if (this.walk.gaveUp) return [];
    if (this.loose.length > 0) this.tryLooseStarts(line);
    return this.choose(this.fits);
  }

  /** They fit many lines in many ways. If they take too long, what the others have found stands. */
  private tryLooseStarts(line: string): void {
    const isExact = ({ free, letters }: Fit): boolean => free.length === 0 && letters > 0;
    if (this.fits.some(isExact)) return;
    for (const takesFreeText of [false, true]) {
      const before = [...this.fits];
      this.walk.reset(line, LOOSE_SHARE, takesFreeText);
      for (const [start, at] of this.loose) if (!this.walk.gaveUp) this.walkFrom(start, at);
      if (this.walk.gaveUp) this.fits = before;
      if (this.fits.some(({ free, isTelling }) => isTelling && free.length === 0)) return;
    }
  }

  private walkFrom(start: Start, at: number): void {
    const fit = this.shortcuts.get(start)?.fit(this.walk.line, at);
    if (fit) return this.consider(fit);
    this.start = start;
    this.walk.from(start.node, at);
  }

  private search(index: StartIndex | undefined, at: number): void {
    if (!index) return;
    const found: Start[] = [];
    index.search(this.walk.line, at, found);
    const { level } = this.prefix;
    for (const start of found.length > 2 ? new Set(found) : found) {
      const { logged } = start;
      if (logged && (level ? (logged.level ?? level) !== level : !logged.mayBeBare)) continue;
      if (!logged && start.node.measure.letters === 0) this.loose.push([start, at]);
      else this.walkFrom(start, at);
    }
  }

  private note(): void {
    const { walk, shortcuts } = this;
    const fit = fitOf(walk, this.start as Start);
    if (!fit) return;
    if (!shortcuts.has(fit.start)) {
      shortcuts.set(fit.start, Shortcut.of(walk.nodes.slice(0, walk.length), fit));
    }
    this.consider(fit);
  }

  private consider(fit: Fit): void {
    const { file, tag } = this.prefix;
    if (file !== undefined && fileName(fit.call.file) !== fileName(file)) return;
    const { logged } = fit.start;
    if (tag !== undefined && logged?.tag === tag) fit.isTelling ||= !LIBRARY_TAG.test(tag);
    else if (tag !== undefined && logged && file === undefined && !logged.mayBeBare) {
      fit.isTelling &&= fit.letters >= LETTERS_WITHOUT_TAG;
    }
    if (this.fits.length === 0) return void (this.fits = [fit]);
    const known = this.fits.findIndex(({ call }) => call === fit.call);
    const other = this.fits[known];
    if (!other) this.fits.push(fit);
    else if (other.isTelling === fit.isTelling ? explainsMore(fit, other) : fit.isTelling) {
      this.fits[known] = fit;
    }
  }

  private choose(all: Fit[]): Fit[] {
    if (all.length === 1) return all[0]?.isTelling ? all : [];
    const { line, tag } = this.prefix;
    let fits = all.filter(({ isTelling }) => isTelling);
    fits = preferring(fits, ({ call }) => !!line && call.line <= line && line <= call.endLine);
    fits = fits.filter((fit) => !fits.some((other) => explainsMore(other, fit)));
    fits = preferring(fits, ({ start }) => tag !== undefined && start.logged?.tag === tag);
    // `3.14` may be two numbers and a point, or one number alone.
    const isBare = ({ isTelling, free }: Fit): boolean => !isTelling && free.length === 0;
    if (fits.every(({ letters }) => letters === 0) && all.some(isBare)) return [];
    return fits.length > MAX_TWINS ? [] : fits;
  }
}

function preferring(fits: Fit[], isBetter: (fit: Fit) => boolean): Fit[] {
  return fits.some(isBetter) ? fits.filter(isBetter) : fits;
}

function indexed(starts: readonly Start[]): Indexes {
  const plain = starts.filter(({ logged }) => !logged);
  const tagged = starts.filter(({ logged }) => logged?.tag !== undefined);
  const untagged = starts.filter(({ logged }) => logged && logged.tag === undefined);
  const byTag = new Map<string, Start[]>();
  for (const it of tagged) {
    const tag = it.logged?.tag as string;
    if (!byTag.get(tag)?.push(it)) byTag.set(tag, [it]);
  }
  return {
    plain: plain.length ? new StartIndex(plain) : undefined,
    byTag: new Map([...byTag].map(([tag, same]) => [tag, new StartIndex(same)])),
    tagged: new StartIndex(tagged),
    untagged: untagged.length ? new StartIndex(untagged) : undefined,
  };
}
