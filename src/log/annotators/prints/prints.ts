import { readFileSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { SourceFile } from '../../../source/headers';
import { readPrintHeader, readPrints, type PrintHeader } from '../../../source/prints';
import { LOGGER_HEADER } from '../../../source/prints/known-calls';
import type { PrintFile } from '../../../source/prints/model';
import { decodeTextFile, type TextFile } from '../../../source/text-file';
import type { PlainText } from '../../events';
import { callsIn, type CallInFile } from './calls-in';
import type { Fit } from './fit';
import { Matcher } from './matcher';
import { UnreadFiles } from './unread-files';

/** The first files, up to this much text, are parsed for the first line. Others when a line calls for them. */
const MAX_FIRST_LENGTH = 640 * 1024;
/** Of the files that one line may call for, and of those that all lines together may. */
const MAX_LINE_LENGTH = 256 * 1024;
const MAX_LATER_LENGTH = 16 * 1024 * 1024;
/** Of one file's headers together. */
const MAX_HEADERS = 32;
const MAX_HEADER_LENGTH = 192 * 1024;

/** A literal that is an argument or a value, and not the name in `#include` or `extern "C"`. */
const HAS_TEXT = /[(,=<?{]\s*"|\bv?s?n?print(?:f|ln)?\s*\(/;

interface Known {
  name: string;
  path: string;
  includes: readonly string[];
  length: number;
  /** Only of the first files. Any other is read again when it is needed. */
  kept?: TextFile;
  header?: PrintHeader;
  /** With the headers that it was parsed with. */
  parsed?: { file: PrintFile; headers: Known[] };
}

/** The calls in the source that print. Nothing is parsed before a line of text asks for it. */
export class Prints {
  /** Changes when a file does. */
  revision = 0;
  private readonly byName = new Map<string, Known>();
  private readonly byPath = new Map<string, Known>();
  /** The files that the matcher has, or gets when it is made. */
  private readonly wanted = new Set<Known>();
  private readonly unread = new UnreadFiles();
  private firstRoom = MAX_FIRST_LENGTH;
  private laterRoom = MAX_LATER_LENGTH;
  private matcher?: Matcher;

  /** `name` is what places call the file. Without `file` it is gone. */
  setFile(name: string, file?: SourceFile): void {
    const before = this.byName.get(name);
    const wasWanted = before !== undefined && this.wanted.delete(before);
    if (before?.kept) this.firstRoom += before.length;
    if (wasWanted || before?.header) this.matcher = undefined;
    this.byName.delete(name);
    this.byPath.delete(before?.path ?? '');
    this.unread.delete(name);
    this.revision++;
    if (!file) return;

    const { path, includes, text } = file;
    const known: Known = { name, path, includes, length: text.length };
    this.byName.set(name, known);
    this.byPath.set(path, known);
    if (!HAS_TEXT.test(text) || LOGGER_HEADER.test(path)) return;
    if (known.length <= this.firstRoom) {
      this.firstRoom -= known.length;
      known.kept = file;
    }
    if (!known.kept && !wasWanted) return this.unread.add(name, text);
    this.wanted.add(known);
    this.matcher = undefined;
  }

  /** The calls that can have printed a line. None if the line does not tell. */
  match(line: string, entry: PlainText): Fit[] {
    const { unread } = this;
    if (this.wanted.size === 0 && unread.isEmpty) return [];
    const matcher = this.matcher ?? this.newMatcher();
    if (unread.isEmpty) return matcher.match(line, entry);

    const calledFor = this.take(unread.mayPrint(line.slice(entry.start)));
    if (calledFor.length) matcher.add(this.parsed(calledFor));
    const fits = matcher.match(line, entry);
    const isSure = ({ start, longest }: Fit): boolean =>
      (longest !== '' &&
        entry.tag !== undefined &&
        start.logged?.tag === entry.tag &&
        !unread.mayHave(entry.tag)) ||
      !unread.mayHave(longest);
    return fits.every(isSure) ? fits : [];
  }

  /** Parses the first files a little at a time, so that the first line need not wait for all of them. */
  async prepare(): Promise<void> {
    for (const known of this.wanted) {
      if (!known.parsed) this.parsed([known]);
      await nextTurn();
    }
  }

  /** Of a file as it stands in an editor, with the headers that it had when it was saved. */
  callsIn(name: string, file: TextFile): CallInFile[] {
    return callsIn(this.read(name, file), (this.matcher ?? this.newMatcher()).routines);
  }

  private newMatcher(): Matcher {
    this.matcher = new Matcher();
    this.matcher.add(this.parsed([...this.wanted]));
    return this.matcher;
  }

  private read(name: string, file: TextFile): PrintFile {
    const known = this.byName.get(name);
    return readPrints(
      name,
      file,
      this.headersOf(known).flatMap((it) => this.header(it) ?? []),
    );
  }

  /** As many of these files as there is room for, with those that may define their wrappers. */
  private take(names: readonly string[]): Known[] {
    const taken: Known[] = [];
    let room = Math.min(MAX_LINE_LENGTH, this.laterRoom);
    const add = (known?: Known): boolean => {
      if (!known || this.wanted.has(known) || known.length > room) return false;
      room -= known.length;
      this.laterRoom -= known.length;
      this.unread.delete(known.name);
      this.wanted.add(known);
      return taken.push(known) > 0;
    };
    for (const name of names) add(this.byName.get(name));
    for (const path of taken.flatMap(({ includes }) => includes)) {
      const beside = ['.h', '.c', '.cpp'].map((it) => path.replace(/\.\w+$/, it));
      if (/log|debug|dbg|trace|print|console|uart|serial/i.test(path.replace(/.*[\\/]/, '')))
        for (const it of beside) add(this.byPath.get(it));
    }
    return taken;
  }

  private parsed(files: readonly Known[]): PrintFile[] {
    return files.flatMap((known) => {
      const headers = this.headersOf(known);
      const before = known.parsed?.headers;
      if (before?.length !== headers.length || headers.some((it, at) => it !== before[at])) {
        const text = textOf(known);
        known.parsed = text && { file: this.read(known.name, text), headers };
      }
      return known.parsed?.file ?? [];
    });
  }

  /** The nearest, so that an SDK's leave room for the project's. The nearest comes last. */
  private headersOf(file: Known | undefined): Known[] {
    const headers: Known[] = [];
    const paths = new Set(file?.includes);
    let room = MAX_HEADER_LENGTH;
    for (const path of paths) {
      const header = this.byPath.get(path);
      if (!header || header === file || header.length > room || LOGGER_HEADER.test(path)) continue;
      room -= header.length;
      if (headers.unshift(header) === MAX_HEADERS) break;
      for (const it of header.includes) paths.add(it);
    }
    return headers;
  }

  private header(known: Known): PrintHeader | undefined {
    const text = known.header ? undefined : textOf(known);
    return (known.header ??= text && readPrintHeader(text));
  }
}

function textOf({ kept, path, length }: Known): TextFile | undefined {
  if (kept) return kept;
  try {
    // It may have become anything since it was listed. A character takes up to four bytes.
    const status = statSync(path);
    if (!status.isFile() || status.size > 4 * length + MAX_LINE_LENGTH) return undefined;
    return decodeTextFile(readFileSync(path));
  } catch {
    return undefined;
  }
}
