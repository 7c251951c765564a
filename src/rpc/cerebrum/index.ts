import { isDeepStrictEqual } from 'node:util';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Member, Method, Value, Variable } from '../model';
import type { Client, ClientContext, Protocol } from '../protocol';
import { sameShape } from '../signature';
import { askDescriptor } from './ask-descriptor';
import { detection } from './detection';
import { UNASSIGNED } from './frames';
import { readEntries, type Entry } from './members';
import { CerebrumNode } from './node';
import { findNodes, formatMac, type FoundNode } from './search';

export const cerebrum: Protocol = {
  id: 'cerebrum',
  title: 'Cerebrum',
  baudRate: 115200,
  boards: { title: 'Search for all nodes' },
  detection,
  createClient: (context) => new CerebrumClient(context),
};

class CerebrumClient implements Client {
  private nodes: CerebrumNode[] = [];
  private targets = new Map<string, { node: CerebrumNode; entry: Entry }>();
  /** The node whose reply may still be on its way. */
  private lastAsked?: CerebrumNode;
  private inStep = true;

  constructor(private readonly context: ClientContext) {}

  async discover(exchange: Exchange, boards?: string): Promise<Member[]> {
    if (boards && boards !== 'all') {
      throw new CallError('refused', `Cerebrum can search for "all" boards, not for "${boards}"`);
    }
    await exchange.pause(this.context.bootRemainingMs());
    await this.search(exchange, Boolean(boards));
    return [...this.targets.values()].map(({ entry }) => entry.member);
  }

  /** The work is left to the next call, since a discovery gets in step by itself. */
  recover(): Promise<void> {
    this.inStep = false;
    return Promise.resolve();
  }

  async call(exchange: Exchange, method: Method, args: Value[]): Promise<Value> {
    const { node, entry } = await this.reach(exchange, method);
    return node.call(exchange, entry, args);
  }

  async get(exchange: Exchange, variable: Variable): Promise<Value> {
    const { node, entry } = await this.reach(exchange, variable);
    return node.get(exchange, entry);
  }

  async set(exchange: Exchange, variable: Variable, value: Value): Promise<void> {
    const { node, entry } = await this.reach(exchange, variable);
    // The id after a read-only property's belongs to something else.
    if (entry.member.kind !== 'variable' || !entry.member.writable) {
      throw new CallError('refused', `${variable.name} is read-only`);
    }
    await node.set(exchange, entry, value);
  }

  private async reach(
    exchange: Exchange,
    member: Member,
  ): Promise<{ node: CerebrumNode; entry: Entry }> {
    if (!this.inStep) await this.getInStep(exchange);
    const target = this.targets.get(member.name);
    if (!target || !sameShape(target.entry.member, member)) {
      throw new CallError(
        'refused',
        `${member.name} is not the same in the firmware that runs now`,
      );
    }
    this.lastAsked = target.node;
    return target;
  }

  /** A late reply comes ahead of the descriptor, whose end is a sure place to go on from. */
  private async getInStep(exchange: Exchange): Promise<void> {
    const node = this.lastAsked ?? this.nodes[0];
    // A full search is slow, so a node among several is given time to finish what it was doing.
    const until = performance.now() + (this.nodes.length > 1 ? exchange.timeoutMs : 0);
    let answer;
    do answer = node && (await askDescriptor(exchange, node.address));
    while (typeof answer === 'string' && performance.now() < until);
    this.inStep =
      typeof answer === 'object' && isDeepStrictEqual(answer.descriptor, node?.descriptor);
    if (this.inStep) return;
    // The node is busy, or a reset has taken its address.
    const descriptors = (): unknown[] => this.nodes.map(({ descriptor }) => descriptor);
    const before = descriptors();
    await this.search(exchange, false);
    // A busy node's answer to the request above can pass for that of a node that was reset.
    const seemsReset = this.nodes[0]?.address === UNASSIGNED && node?.address !== UNASSIGNED;
    if (seemsReset && (await askDescriptor(exchange, UNASSIGNED)) === 'silent') {
      await this.search(exchange, false);
    }
    if (!isDeepStrictEqual(before, descriptors())) this.context.membersChanged();
  }

  private async search(exchange: Exchange, all: boolean): Promise<void> {
    // The short way would put several nodes at one address.
    const found = await findNodes(exchange, all || this.nodes.length > 1);
    const nodes = found.map(({ address, descriptor }) => new CerebrumNode(address, descriptor));
    const targets = nodes.flatMap((node, index) =>
      readEntries(node.descriptor, {
        prefix: nodes.length > 1 ? `node${index}.` : '',
        note: nodes.length > 1 ? describeNode(found[index] as FoundNode) : '',
        warn: (text) => this.context.warn(text),
      }).map((entry) => [entry.member.name, { node, entry }] as const),
    );
    this.nodes = nodes;
    this.targets = new Map(targets);
    this.lastAsked = undefined;
    this.inStep = true;
  }
}

function describeNode({ mac = 0n, descriptor: { name } }: FoundNode): string {
  return `On the node ${formatMac(mac)}${typeof name === 'string' ? ` (${name.slice(0, 80)})` : ''}.`;
}
