/* eslint-disable no-control-regex -- this file is about control characters */
import { COLOUR_CODE } from '../safe-text';

/** What a log takes from a terminal's language. All else is dropped. */
export interface Actions {
  print(text: string): void;
  colour(code: string): void;
  /** As `ESC [ parameter command` does. */
  edit(command: string, parameter: number): void;
}

const CSI = '\\[[0-?]{0,128}[ -/]{0,4}';
/** A title, a link or the like. It must end within its line, or it is shown as text. */
const STRING = '[\\]PX^_k][^\x07\x1b]{0,2048}';
const UNFINISHED = new RegExp(`^\x1b(?:${CSI}|${STRING}\x1b?|[ -/]{0,4})$`);
const CONTROL = new RegExp(
  `\x1b(?:${CSI}[@-~]|${STRING}(?:\x07|\x1b\\\\)|(?![[\\]PX^_k])[ -/]{0,4}[0-~])?|[\0\x07\x08\x0e\x0f\x11\x13\x7f]`,
  'g',
);
const COLOUR = new RegExp(`^${COLOUR_CODE.source}`);
const EDIT = /^\x1b\[(\d*)([CDGJKPX@su])/;
const SAME_AS: Record<string, string> = { '\b': '\x1b[D', '\x1b7': '\x1b[s', '\x1b8': '\x1b[u' };

/** Finds the escape sequences in text that may be cut anywhere. */
export class Sequences {
  private unfinished = '';

  constructor(private readonly actions: Actions) {}

  get isIdle(): boolean {
    return this.unfinished === '';
  }

  push(more: string, isLast = false): void {
    const text = this.unfinished + more;
    this.unfinished = '';
    let done = 0;
    CONTROL.lastIndex = 0;
    for (let match; (match = CONTROL.exec(text));) {
      const { 0: control, index } = match;
      if (index > done) this.actions.print(text.slice(done, index));
      if (control === '\x1b' && !isLast && UNFINISHED.test(text.slice(index))) {
        this.unfinished = text.slice(index);
        return;
      }
      done = index + control.length;
      const [, parameter, command] = EDIT.exec(SAME_AS[control] ?? control) ?? [];
      if (command) this.actions.edit(command, Number(parameter));
      else if (COLOUR.test(control)) this.actions.colour(control);
    }
    if (done < text.length) this.actions.print(text.slice(done));
  }

  /** What looked like the start of a sequence was text. */
  giveUp(): void {
    if (!this.isIdle) this.push('', true);
  }
}
