import { functionOf, MAX_HEAD_TOKENS, recordOf, split, upTo, wordsOf } from '../c/heads';
import type { Calls } from './calls';
import type { Expressions } from './expressions';
import { hasLiteral, type PrintFile, type Step } from './model';
import type { Span, Spans } from './spans';

/** Deeper than any real code. */
const MAX_DEPTH = 100;
const NO_CALL = /^(?:sizeof|F|PSTR|String|decltype|defined|return|va_\w+|strlen|strn?cmp)$/;
/** The register that a UART sends from. */
const DATA_REGISTER = /^(?:UDR\d?|T?DR|TXREG\d?|TXD|TXDATA|THR|SBUF|\w*TXBUF|\w*UART\w*DR)$/;

/** Reads a file's functions into steps: their calls, assignments, branches and loops. */
export class Statements {
  private depth = 0;

  /** `branches` has, for each token, the number of the `#if` branch that it stands in. */
  constructor(
    private readonly spans: Spans,
    private readonly branches: readonly number[],
    private readonly expressions: Expressions,
    private readonly calls: Calls,
    private readonly file: PrintFile,
  ) {}

  readFile(): void {
    const { spans } = this;
    for (let from = 0, at = 0; at < spans.tokens.length; at++) {
      const text = spans.text(at);
      if (text !== '{' && text !== '}' && text !== ';') continue;
      const head: Span = [Math.max(from, at - MAX_HEAD_TOKENS), at];
      const isOperator = spans.find(head, 'operator') < at;
      if (spans.find(head, '=') < at && !isOperator) {
        if (text === '{') at = spans.after(at);
        for (const step of this.expression([head[0], at])) {
          if (step.kind === 'set' && hasLiteral(step.text))
            this.file.globals.set(step.name, step.text);
        }
      } else if (text === '{' && this.readFunction(head)) at = spans.partner(at);
      from = at + 1;
    }
  }

  private readFunction(head: Span): boolean {
    const all = wordsOf(this.spans.slice(head));
    const words = all.slice(
      all.findLastIndex(({ text }) => /^(?:public|private|protected)$/.test(text)) + 1,
    );
    if (words[0]?.text === ':') words.shift();
    const name = functionOf(words)?.name;
    if (!name || (recordOf(words) && words.at(-1)?.text !== '(')) return false;
    const list = words[words.indexOf(name) + 1]?.inner ?? [];
    const parameters = split(wordsOf(list), ',')
      .map((it) => upTo(it, '=').findLast(({ kind }) => kind === 'name')?.text ?? '')
      .filter((it) => it !== '' && it !== 'void');
    this.addRoutine(name.text, parameters, head[1]);
    return true;
  }

  private addRoutine(name: string, parameters: string[], open: number): void {
    const { expressions, file } = this;
    const outer = expressions.routine;
    expressions.routine = name;
    const steps = this.block(this.spans.inside(open));
    expressions.routine = outer;
    // Arduino calls it again and again, so a line may go on in its next run.
    const isLoop = name === 'loop' && parameters.length === 0;
    file.routines.push({
      name,
      parameters,
      file,
      steps: isLoop ? [{ kind: 'loop', body: steps }] : steps,
    });
  }

  /** What stands under an `#if` may be left out. */
  private block([from, to]: Span): Step[] {
    const steps: Step[] = [];
    let [target, branch] = [steps, this.branches[from - 1]];
    for (let at = from; at < to;) {
      if (this.branches[at] !== branch) {
        branch = this.branches[at];
        target = branch === this.branches[from - 1] ? steps : [];
        if (target !== steps) steps.push({ kind: 'branch', options: [target, []] });
      }
      at = this.statement([at, to], target);
    }
    return steps;
  }

  /** Adds the steps of the span's first statement. Gives the index after it. */
  private statement(span: Span, steps: Step[]): number {
    if (this.depth === MAX_DEPTH || span[0] >= span[1]) return span[1];
    this.depth++;
    const end = this.control(span, steps) ?? this.simple(span, steps);
    this.depth--;
    return end;
  }

  private control([from, to]: Span, steps: Step[]): number | undefined {
    const { spans } = this;
    const word = spans.text(from);
    const body: Step[] = [];
    if (word === '{') {
      for (const step of this.block(spans.inside(from))) steps.push(step);
      return spans.after(from);
    }
    if (word === 'if') return this.conditions([from, to], steps);
    if (word === 'else' || word === 'try') return from + 1;
    if (spans.isName(from) && spans.text(from + 1) === ':') return from + 2;
    if (word === 'do') {
      const end = this.statement([from + 1, to], body);
      const isOnce = /^(?:0|false)$/.test(spans.text(end + 2));
      steps.push(isOnce ? { kind: 'switch', cases: [body] } : { kind: 'loop', body });
      if (spans.text(end) !== 'while') return end;
      const after = spans.after(end + 1);
      return after + Number(spans.text(after) === ';');
    }
    if (!spans.isName(from) || spans.text(from + 1) !== '(') return undefined;
    const after = spans.after(from + 1);
    if (word === 'switch' && spans.text(after) === '{') {
      steps.push({ kind: 'switch', cases: this.cases(spans.inside(after)) });
      return spans.after(after);
    }
    // A macro before a block, such as `FOR_EACH(item) {`, is taken as a loop too.
    if (word !== 'for' && word !== 'while' && spans.text(after) !== '{') return undefined;
    const test = word === 'while' ? this.expression(spans.inside(from + 1)) : [];
    const end = this.statement([after, to], body);
    steps.push(...test, { kind: 'loop', body: [...body, ...test] });
    return end;
  }

  /** A whole chain of `if` and `else if`. */
  private conditions([from, to]: Span, steps: Step[]): number {
    const { spans } = this;
    const options: Step[][] = [];
    let at = from;
    do {
      const open = at + (spans.text(at + 1) === 'constexpr' ? 2 : 1);
      const test = this.expression(spans.inside(open));
      const body = options.length ? test : [];
      if (options.length === 0) steps.push(...test);
      options.push(body);
      at = this.statement([spans.after(open), to], body);
    } while (spans.text(at) === 'else' && spans.text(at + 1) === 'if' && ++at);
    const last: Step[] = [];
    if (spans.text(at) === 'else') at = this.statement([at + 1, to], last);
    steps.push({ kind: 'branch', options: [...options, last] });
    return at;
  }

  /** Each runs on into the next. Without a `default`, an empty one comes last. */
  private cases([from, to]: Span): Step[][] {
    const { spans } = this;
    const cases: Step[][] = [];
    let hasDefault = false;
    for (let at = from; at < to;) {
      const word = spans.text(at);
      if (word === 'case' || word === 'default') {
        hasDefault ||= word === 'default';
        cases.push([]);
        at = spans.find([at, to], ':') + 1;
      } else at = this.statement([at, to], cases.at(-1) ?? []);
    }
    return hasDefault ? cases : [...cases, []];
  }

  private simple([from, to]: Span, steps: Step[]): number {
    const { spans } = this;
    const end = spans.find([from, to], ';');
    const word = spans.text(from);
    const streamed = this.calls.stream([from, end]);
    for (const step of streamed ? [streamed] : this.expression([from, end])) steps.push(step);
    if (word === 'return' || word === 'break' || word === 'continue') steps.push({ kind: word });
    if (/^[Ss]tring$/.test(spans.text(end - 2)) && spans.isName(end - 1)) {
      steps.push({ kind: 'set', name: spans.text(end - 1), text: [] });
    }
    return end + 1;
  }

  /** Its calls, the inner ones first, and then its assignment. */
  private expression(span: Span): Step[] {
    const { spans } = this;
    const steps: Step[] = [];
    const waiting: number[] = [];
    let isSure = true;
    for (let at = span[0]; at < span[1]; at++) {
      const text = spans.text(at);
      if (text === '{' && /^(?:[)\]]|mutable)$/.test(spans.text(at - 1))) {
        this.addRoutine('', [], at);
        at = spans.partner(at);
      } else if (spans.isName(at) && spans.text(at + 1) === '(' && !NO_CALL.test(text)) {
        if (waiting.length < MAX_DEPTH) waiting.push(at);
      } else if (text === ')' && spans.partner(at) - 1 === waiting.at(-1)) {
        const step = this.calls.read(waiting.pop() as number);
        if (step) steps.push(isSure ? step : { kind: 'branch', options: [[step], []] });
      } else if (waiting.length === 0 && /^(?:\?|&&|\|\|)/.test(text + spans.text(at + 1))) {
        isSure = false;
      }
    }
    const assigned = this.assignment(span);
    return assigned ? [...steps, assigned] : steps;
  }

  private assignment(span: Span): Step | undefined {
    const { spans, expressions } = this;
    const equals = spans.find(span, '=');
    if (equals === span[1]) return undefined;
    const appends = spans.text(equals - 1) === '+';
    const at = expressions.lastName([span[0], equals - Number(appends)]);
    const name = spans.text(at);
    const source: Span = [equals + 1, spans.find([equals, span[1]], ',')];
    if (DATA_REGISTER.test(name)) return this.calls.sent(span, source);
    if (!spans.isName(at) || /^(?:integer|number)$/.test(this.file.types.get(name) ?? '')) return;
    const text = expressions.read(source);
    const isElement = at === span[0] && spans.text(at + 1) === '[';
    if (!isElement || spans.text(at + 2) === '0') return { kind: 'set', name, text, appends };
    // As in `line[used++] = '\n'`.
    return hasLiteral(text) ? { kind: 'set', name, text, appends: true } : undefined;
  }
}
