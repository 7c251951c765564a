import { hasLiteral, literal, mapLeaves, UNKNOWN_MACRO, value } from '../../../source/prints/model';
import type {
  Literal,
  PrintCall,
  PrintFile,
  Routine,
  Step,
  Text,
  Value,
} from '../../../source/prints/model';
import { withoutColour } from '../../safe-text';
import { Node, startsOf, type Start } from './graph';
import { onlyText, Variables } from './variables';

/** How deep calls are followed, and how many steps the calls of one function may add to it. */
const MAX_DEPTH = 5;
const MAX_FOLLOWED_STEPS = 4000;
/** Each of its own steps allows this many more, so that a long function reaches its wrappers too. */
const STEPS_FOR_STEP = 30;
const LOGGER_NAME =
  /^(?:_|log|debug|dbg|trace|verbose|info|warn(?:ing)?|err(?:or)?|fatal|panic|die|msg|message|print|ln|f)+$/i;
const LINE_END = literal('\n');

/** A point in a function. Nothing stands for a point that is never reached. */
interface Point {
  node: Node;
  /** A line may have been begun, and not yet ended. */
  isOpen: boolean;
  variables: Variables;
}

/** One function, while it is followed. */
interface Frame {
  routine: Routine;
  /** The functions that lead to it. */
  callers: readonly Routine[];
  /** The points that each kind of jump has left from. */
  jumps: Record<'return' | 'break' | 'continue', Point[]>;
}

/** The functions that a call can lead to. */
export interface Callees {
  room: number;
  named(name: string, from: PrintFile, count: number): Routine[];
  flowOf(routine: Routine): Flow | undefined;
}

type StepOf<Kind> = Extract<Step, { kind: Kind }>;

/** Follows one function through its branches, loops and calls, into a graph of what it prints. */
export class Flow {
  readonly starts: Start[];
  /** Whether it prints at all, may leave a line open, and may end one. */
  prints = false;
  endsOpen = false;
  endsLines = false;
  /** The nodes after which a line begins, by how it begins. */
  private readonly beginnings: Start[] = [];
  /** By the buffer's name: the texts that `snprintf` has made, and that nothing has taken since. */
  private readonly stored = new Map<string, StepOf<'set'>[]>();
  private room = MAX_FOLLOWED_STEPS;
  private depth = 0;
  /** A function is followed only to where it ends the open line. Its own graph has the rest. */
  private isEndingLine = false;
  private usesSerial = false;

  constructor(
    routine: Routine,
    private readonly routines: Callees,
  ) {
    const variables = Variables.atStart(routine);
    const end = this.follow(routine, [], { node: this.begin(), isOpen: false, variables });
    this.endsOpen = end?.isOpen ?? false;
    if (end?.isOpen) this.add(this.add(end.node, this.valueNode(value('rest'))), new Node('end'));
    for (const { text, call } of [...this.stored.values()].flat()) {
      const from = { node: this.begin(undefined, true), isOpen: false, variables };
      this.add(this.emit(text, call as PrintCall, from).node, new Node('end'));
    }
    this.starts = startsOf(this.beginnings);
  }

  private begin(logged?: Start['logged'], isStored = false): Node {
    const node = new Node('join');
    if (!this.isEndingLine) this.beginnings.push({ node, logged, isStored });
    return node;
  }

  private add(before: Node, node: Node): Node {
    node.isInHelper = this.depth > 0;
    before.next.push(node);
    return node;
  }

  private join(all: readonly (Point | undefined)[]): Point | undefined {
    const [first, ...others] = all.filter((it) => it !== undefined);
    if (!first || others.every((it) => it === first)) return first;
    const node = new Node('join');
    for (const it of [first, ...others]) it.node.next.push(node);
    return {
      node,
      isOpen: first.isOpen || others.some(({ isOpen }) => isOpen),
      variables: others.reduce((sum, it) => sum.merged(it.variables), first.variables),
    };
  }

  private follow(routine: Routine, callers: readonly Routine[], from: Point): Point | undefined {
    const frame: Frame = { routine, callers, jumps: { return: [], break: [], continue: [] } };
    return this.join([this.run(routine.steps, frame, from), ...frame.jumps.return]);
  }

  private run(steps: readonly Step[], frame: Frame, from: Point | undefined): Point | undefined {
    let point = from;
    for (const step of steps) {
      if (this.isEndingLine && !point?.isOpen) return undefined;
      // A label, or a jump that was not understood, may lead here.
      if (!point && from) point = { ...from, node: this.begin(), isOpen: false };
      this.room += this.depth > 0 ? -1 : STEPS_FOR_STEP;
      if (this.depth > 0) this.routines.room--;
      point &&= this.step(step, frame, point);
    }
    return point;
  }

  private step(step: Step, frame: Frame, point: Point): Point | undefined {
    switch (step.kind) {
      case 'print':
        return this.print(step, point);
      case 'set':
        return this.set(step, frame, point);
      case 'call':
        return this.call(step, frame, point);
      case 'branch':
        return this.join(step.options.map((option) => this.run(option, frame, point)));
      case 'loop':
        return this.loop(step.body, frame, point);
      case 'switch': {
        const inner = { ...frame, jumps: { ...frame.jumps, break: [] } };
        let end: Point | undefined;
        for (const steps of step.cases) end = this.run(steps, inner, this.join([point, end]));
        return this.join([end, ...inner.jumps.break]);
      }
      default:
        frame.jumps[step.kind].push(point);
        return undefined;
    }
  }

  private loop(body: readonly Step[], frame: Frame, point: Point): Point | undefined {
    const inner = { ...frame, jumps: { ...frame.jumps, break: [], continue: [] } };
    const top = { ...point, node: this.add(point.node, new Node('join')) };
    const end = this.join([this.run(body, inner, top), ...inner.jumps.continue]);
    end?.node.next.push(top.node);
    const variables = point.variables.merged(end?.variables ?? point.variables, true);
    const after = { node: top.node, isOpen: top.isOpen || !!end?.isOpen, variables };
    return this.join([after, ...inner.jumps.break]);
  }

  private print({ call, text, logged, port }: StepOf<'print'>, point: Point): Point | undefined {
    const { variables } = point;
    this.prints = true;
    this.take(text);
    const printed = variables.resolve(text);
    if (logged) {
      const tag = logged.tag && onlyText(variables.resolve(logged.tag));
      const node = this.begin({ level: logged.level, tag, mayBeBare: logged.mayBeBare });
      return this.emit([...printed, LINE_END], call, { ...point, node });
    }
    const end = this.emit(printed, call, point);
    this.usesSerial ||= port === 'Serial';
    // Only one of two ports is the one that is read.
    return this.usesSerial && port && port !== 'Serial' ? this.join([end, point]) : end;
  }

  private set(step: StepOf<'set'>, { callers }: Frame, point: Point): Point {
    const { name, appends = false, call } = step;
    this.take(step.text);
    const text = point.variables.resolve(step.text);
    if (call && !appends && callers.length === 0) {
      this.stored.set(name, [...(this.stored.get(name) ?? []), { ...step, text }]);
    }
    return { ...point, variables: point.variables.with(name, text, appends, !!call) };
  }

  private take(text: Text): void {
    if (this.stored.size === 0) return;
    mapLeaves(text, (piece) => {
      if (piece.kind === 'variable') this.stored.delete(piece.name);
      if (piece.kind === 'format') [piece.format, ...(piece.args ?? [])].map((it) => this.take(it));
      return [];
    });
  }

  private call(step: StepOf<'call'>, frame: Frame, point: Point): Point | undefined {
    const { name, call, otherwise } = step;
    const callers = [...frame.callers, frame.routine];
    const callees = this.routines
      .named(name, frame.routine.file, step.args.length)
      .filter((it) => !callers.includes(it) && this.routines.flowOf(it)?.prints);
    for (const it of step.args) this.take(it);
    if (callees.length === 0) return otherwise ? this.step(otherwise, frame, point) : point;

    this.prints = true;
    const use = { call, depth: frame.callers.length, isLogger: LOGGER_NAME.test(name) };
    const args = step.args.map((it) =>
      mapLeaves(point.variables.resolve(it), (leaf) =>
        'use' in leaf && leaf.use ? leaf : { ...leaf, use },
      ),
    );
    return this.join(callees.map((callee) => this.enter(callee, args, callers, point)));
  }

  private enter(
    callee: Routine,
    args: Text[],
    callers: Routine[],
    point: Point,
  ): Point | undefined {
    const { endsOpen, endsLines } = this.routines.flowOf(callee) as Flow;
    this.endsLines ||= endsLines;
    const makesNewLines = args.some(hasLiteral) || endsOpen;
    // All that it prints is in its own graph.
    if (!makesNewLines && !point.isOpen) return point;
    const fresh = (): Point => ({ ...point, node: this.begin(), isOpen: false });
    if (callers.length > MAX_DEPTH || this.room <= 0 || this.routines.room <= 0) {
      if (endsLines) return fresh();
      return { ...point, node: this.add(point.node, this.valueNode(value('rest'))), isOpen: true };
    }
    const { isEndingLine, usesSerial } = this;
    this.usesSerial = false;
    this.isEndingLine ||= !makesNewLines;
    this.depth++;
    const variables = Variables.atStart(callee, args);
    const end = this.follow(callee, callers, { ...point, variables });
    this.depth--;
    [this.isEndingLine, this.usesSerial] = [isEndingLine, usesSerial];
    const after = end && { ...end, variables: point.variables };
    return makesNewLines || !endsLines ? after : this.join([after, fresh()]);
  }

  private emit(text: Text, call: PrintCall, from: Point): Point {
    let point = from;
    for (const piece of text) {
      if (piece.kind === 'literal') point = this.emitLiteral(piece, call, point);
      else if (piece.kind === 'value') {
        point = { ...point, node: this.add(point.node, this.valueNode(piece, call)), isOpen: true };
      } else if (piece.kind === 'either') {
        const start = point;
        point = this.join(piece.options.map((it) => this.emit(it, call, start))) ?? point;
      } else if (piece.kind === 'repeat') {
        const top = { ...point, node: this.add(point.node, new Node('join')) };
        const end = this.emit(piece.body, call, top);
        end.node.next.push(top.node);
        point = { ...top, isOpen: top.isOpen || end.isOpen };
      }
    }
    return point;
  }

  private emitLiteral(piece: Literal, call: PrintCall, from: Point): Point {
    let { node, isOpen } = from;
    const shown = withoutColour(piece.text).replaceAll('\r', '');
    for (const part of shown.split(/([\n\uffff])/).filter(Boolean)) {
      isOpen = part !== '\n';
      if (part === UNKNOWN_MACRO) {
        node = this.add(node, this.valueNode(value('text', { isAdded: true }), call));
        continue;
      }
      node = this.add(node, new Node(isOpen ? 'text' : 'end', call));
      node.use = piece.use;

      node.isValue = piece.isValue ?? false;
      node.isAdded = piece.isAdded ?? false;
      this.endsLines ||= !isOpen;
      if (isOpen) node.text = part;
      else node = this.begin();
    }
    return { ...from, node, isOpen };
  }

  private valueNode(piece: Value, call?: PrintCall): Node {
    const node = new Node('value', call);
    node.type = piece.type;
    node.digits = piece.digits ?? 0;
    node.use = piece.use;
    node.isValue = piece.type !== 'blank' && piece.type !== 'rest';
    node.isAdded = piece.isAdded ?? false;
    node.isParameter = piece.isParameter ?? false;
    return node;
  }
}
