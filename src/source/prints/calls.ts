import type { CFile } from '../c/file';
import { placeOf, spell, type Token } from '../c/tokens';
import type { Expressions } from './expressions';
import { ARDUINO_LOG, knownCall, knownLogger, levelOf, LOG_FUNCTION } from './known-calls';
import { OTHER_OUTPUT, PORT_FUNCTION, PORT_NAME } from './known-calls';
import type { KnownCall, Logger } from './known-calls';
import { either, hasLiteral, leavesOf, literal, UNKNOWN_MACRO, value } from './model';
import type { Logged, PrintCall, PrintFile, Step, Text } from './model';
import type { Span, Spans } from './spans';

const LINE_END = literal('\n');
const ADDED = { isAdded: true };
/** They write a number into the argument with this index. */
const NUMBER_WRITERS = new Map([
  ['dtostrf', 3],
  ['itoa', 1],
  ['ltoa', 1],
  ['utoa', 1],
  ['ultoa', 1],
]);
const MANIPULATOR = /^(?:dec|hex|fixed|flush|left|right|setw|setfill|setprecision|boolalpha)$/;

/** Tells what one call does: it prints, fills a buffer, or leads to another function. */
export class Calls {
  private readonly modules: Record<Exclude<Logger['tag'], number | undefined>, string | undefined>;

  constructor(
    source: CFile,
    private readonly spans: Spans,
    private readonly expressions: Expressions,
    private readonly file: PrintFile,
  ) {
    const macro = (name: string): Token[] | undefined =>
      source.macros.definitions(name).at(-1)?.body;
    const [registered] = source.calls('LOG_MODULE_REGISTER', 'LOG_MODULE_DECLARE');
    this.modules = {
      Zephyr: spell(registered?.args[0]),
      nRF5: spell(macro('NRF_LOG_MODULE_NAME')) || 'app',
      Mbed: source.text(macro('TRACE_GROUP'))?.trim(),
    };
  }

  /** Of the name at this index, which has brackets behind it. */
  read(at: number): Step | undefined {
    const { spans } = this;
    const name = spans.text(at);
    const args = spans.split(spans.inside(at + 1), ',');
    const isMethod = /^(?:\.|->)$/.test(spans.text(at - 1));
    const owner = isMethod ? this.expressions.lastName([0, at - 1]) : at;
    const call = this.callAt([owner, spans.after(at + 1)]);
    if (isMethod) return this.method(spans.text(owner), name, args, call);

    const logger = knownLogger(name);
    if (logger) return this.logger(logger, args, call);
    const known = knownCall(name);
    if (known) return this.known(known, args, call);
    const written = args[NUMBER_WRITERS.get(name) ?? -1];
    if (written) return this.set(written, [value('blank'), value('unknown')]);
    return this.other(name, args, call);
  }

  /** Of a statement such as `std::cout << "n=" << n`. */
  stream(span: Span): Step | undefined {
    const { spans, expressions } = this;
    const shift = spans.find(span, '<');
    const port = spans.text(shift - 1);
    if (shift === span[1] || spans.text(shift + 1) !== '<') return undefined;
    if (!/^c(?:out|err|log)$/.test(port) && !this.isPort(port)) return undefined;
    const call = this.callAt(span);
    let isHex = false;
    const text = spans.split([shift, span[1]], '<').flatMap((part): Text => {
      const name = spans.text(expressions.lastName(part));
      if (name === 'endl') return [LINE_END];
      if (name === 'hex' || name === 'dec') isHex = name === 'hex';
      if (MANIPULATOR.test(name)) return name === 'setw' ? [value('blank')] : [];
      const printed = expressions.argument(part, call.start);
      return isHex && !hasLiteral(printed) ? [value('hex')] : printed;
    });
    return print(call, text);
  }

  /** Of a statement that puts `source` into a UART's register. */
  sent(statement: Span, source: Span): Step {
    return print(this.callAt(statement), asCharacters(this.expressions.read(source)));
  }

  private callAt([from, to]: Span): PrintCall {
    const [first, last] = [this.spans.tokens[from], this.spans.tokens[to - 1]] as [Token, Token];
    const { start, end, line, endLine } = placeOf([first, last]);
    const isWrapped = last.use !== undefined;
    let call = this.file.calls.get(start);
    call ??= { file: this.file.name, line, wording: '', endLine, start, end, isWrapped };
    this.file.calls.set(start, call);
    return call;
  }

  private isPort(name: string): boolean {
    return (
      (this.file.types.get(name) === 'port' || PORT_NAME.test(name)) && !OTHER_OUTPUT.test(name)
    );
  }

  private method(owner: string, name: string, args: Span[], call: PrintCall): Step | undefined {
    const { expressions } = this;
    const [first, second] = args;
    if (owner === 'Log' && ARDUINO_LOG.test(name)) {
      const logged = { level: levelOf(name), mayBeBare: true };
      return print(call, this.format(args, 0, call, 'ArduinoLog'), { logged });
    }
    if (name === 'concat' || name === 'append') {
      return { kind: 'set', name: owner, text: expressions.argument(first, -1), appends: true };
    }
    if (this.isPort(owner) && /^(?:print(?:ln|f|f_P)?|write|puts|putc)$/.test(name)) {
      const text = name.startsWith('printf')
        ? this.format(args, 0, call)
        : expressions.argument(first, call.start, name === 'write' ? undefined : second);
      const printed = name === 'write' || name === 'putc' ? asCharacters(text) : text;
      return print(call, name === 'println' ? [...printed, LINE_END] : printed, { port: owner });
    }
    return OTHER_OUTPUT.test(owner) ? undefined : this.other(name, args, call, true);
  }

  private format(args: Span[], at: number, call: PrintCall, dialect?: 'ArduinoLog'): Text {
    const format = this.expressions.argument(args[at], -1);
    const values = this.expressions.arguments(args.slice(at + 1), call.start);
    return [{ kind: 'format', format, args: values, dialect }];
  }

  private known(known: KnownCall, args: Span[], call: PrintCall): Step | undefined {
    const { at, format, stream, buffer, endsLine } = known;
    const streamName = stream !== undefined && this.spans.text(args[stream]?.[0] ?? -1);
    if (streamName !== false && !/^std(?:out|err)$/.test(streamName)) return undefined;
    let text = this.expressions.argument(args[at], format ? -1 : call.start);
    if (format === 'values') text = this.format(args, at, call);
    else if (format === 'list') text = [{ kind: 'format', format: text }];
    else text = asCharacters(text);
    if (!buffer) return print(call, endsLine ? [...text, LINE_END] : text);
    call.wording ||= wordingOf(text);
    return args[0] && this.set(args[0], text, buffer === 'append', format && call);
  }

  /** Writing to `buffer + used` or `&buffer[used]` appends. */
  private set(target: Span, text: Text, appends = false, call?: PrintCall): Step {
    const { spans } = this;
    const plus = spans.find(target, '+');
    const name = spans.text(this.expressions.lastName([target[0], plus]));
    appends ||= plus < target[1] || spans.text(target[0]) === '&';
    return { kind: 'set', name, text, appends, call };
  }

  private logger(logger: Logger, args: Span[], call: PrintCall): Step {
    const { at, tag, lead, level, isPlain } = logger;
    const { expressions } = this;
    const logged: Logged = { level };
    if (typeof tag === 'number') logged.tag = expressions.argument(args[tag], -1);
    else if (tag && this.modules[tag]) logged.tag = [literal(this.modules[tag])];
    if (at === undefined) return print(call, [value('bytes')], { logged });

    const text = isPlain ? expressions.argument(args[at], -1) : this.format(args, at, call);
    const step = print(call, text, { logged });
    const name = literal(expressions.routine || UNKNOWN_MACRO, { ...ADDED, isValue: true });
    const place = [name, literal('(', ADDED), value('line', ADDED), literal('): ', ADDED)];
    if (lead === 'place') step.text = [...place, ...text];
    if (lead === 'function') step.text = [either([name, literal(': ', ADDED)], []), ...text];
    return step;
  }

  private other(name: string, list: Span[], call: PrintCall, isMethod = false): Step {
    const args = this.expressions.arguments(list, call.start);
    const step: Step = { kind: 'call', name, call, args };
    const texts = args.filter(hasLiteral);
    call.wording ||= texts.map(wordingOf).join(' ');
    const isGivenPort = ([, to]: Span): boolean =>
      /^Serial(?:\d|USB)?$/.test(this.spans.text(to - 1));
    if (list.some(isGivenPort)) {
      step.otherwise = { kind: 'branch', options: [[], [print(call, [value('text')])]] };
    } else if (!isMethod && PORT_FUNCTION.test(name)) {
      const isText = ([it]: Text): boolean => it?.kind === 'variable' && it.type === 'text';
      const at = args.indexOf(texts[0] ?? args.find(isText) ?? args[0] ?? []);
      const text = /printf/i.test(name) ? this.format(list, at, call) : (args[at] ?? []);
      const ends = /ln$|line$/i.test(name) ? [LINE_END] : [];
      step.otherwise = { kind: 'print', call, text: [...text, ...ends] };
    } else if (!isMethod && texts[0] && LOG_FUNCTION.test(name)) {
      const format = texts.find((it) => wordingOf(it).includes('%')) ?? texts.at(-1) ?? [];
      const text = this.format(list, args.indexOf(format), call);
      step.otherwise = { kind: 'print', call, text, logged: { mayBeBare: true } };
    }
    return step;
  }
}

type Print = Extract<Step, { kind: 'print' }>;

function print(call: PrintCall, text: Text, more?: Pick<Print, 'logged' | 'port'>): Print {
  call.wording += wordingOf(text);
  return { kind: 'print', call, text, ...more };
}

/** What is written as bytes shows as text, whatever its type. */
function asCharacters(text: Text): Text {
  return text.map((piece) => ('type' in piece ? { ...piece, type: 'text' } : piece));
}

function wordingOf(text: Text): string {
  const parts = text.map((piece) => {
    if (piece.kind === 'format') return wordingOf(piece.format);
    if (piece.kind === 'literal') return piece.text.replaceAll(UNKNOWN_MACRO, '%s');
    return piece.kind === 'either'
      ? leavesOf([piece])
          .map((it) => wordingOf([it]))
          .join('|')
      : '%s';
  });
  return parts.join('');
}
