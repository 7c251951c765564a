// What the sidebar shows of a device.
import { withoutControls } from '../../log/safe-text';
import type { Member } from '../../rpc/model';
import { signature } from '../../rpc/signature';
import { describeState, stateCause } from '../connection/state-text';
import type { Board } from '../board';
import type { Finding } from './discoveries';
import { inputsOf, toField } from './fields';
import type { DeviceCommand, DeviceView, MemberView, Notice } from './messages';

export interface Knowledge {
  active: boolean;
  finding: Finding;
  hasSource(name: string): boolean;
  lastTexts(name: string): string[];
  /** Documentation that was fetched from the device. */
  docs: ReadonlyMap<string, string>;
}

export function deviceView(board: Board, knowledge: Knowledge): DeviceView {
  const { remote } = board;
  const { protocol } = remote;
  const connected = board.state.kind === 'connected';
  const watches = new Map(
    [...knowledge.finding.shelved, ...remote.watches.list()].map(({ name, intervalMs }) => [
      name,
      intervalMs,
    ]),
  );
  const found = notice(board, knowledge.finding);
  return {
    address: board.id,
    name: board.name,
    detail: connected && protocol ? protocol.title : describeState(board),
    connected,
    active: knowledge.active,
    notice: found && { ...found, text: withoutControls(found.text) },
    encodings: protocol?.encodings ?? [],
    otherEncodings: protocol?.otherEncodings,
    canSkipReply: remote.offers('notify'),
    boardsTitle: protocol?.boards?.title,
    members: remote.members.map((it) => memberView(it, knowledge, watches.get(it.name))),
  };
}

function memberView(member: Member, knowledge: Knowledge, watchMs?: number): MemberView {
  const { kind, name } = member;
  const texts = knowledge.lastTexts(name);
  return {
    kind,
    name,
    signature: withoutControls(signature(member)),
    doc: withoutControls(knowledge.docs.get(name) ?? member.doc),
    returnsDoc: withoutControls(kind === 'method' ? (member.returns?.doc ?? '') : ''),
    fields: inputsOf(member).map((input, index) => toField(input, texts[index])),
    needsArguments: kind === 'method' && member.parameters.length > 0,
    hasSource: knowledge.hasSource(name),
    watchMs,
  };
}

function notice(board: Board, finding: Finding): Notice | undefined {
  return board.canSend ? discoveryNotice(board, finding) : connectionNotice(board);
}

function connectionNotice(board: Board): Notice | undefined {
  const cause = stateCause(board) ?? '';
  if (board.kind === 'file' && !cause) return plain('A recording has no methods to call.');
  switch (board.state.kind) {
    case 'released':
      return plain(
        'The port is free for another program.',
        button('Take port again', 'resumePort'),
      );
    case 'waiting':
      return { tone: 'busy', text: `Waiting for the device. ${cause}`, buttons: [] };
    case 'closed':
      return {
        tone: 'error',
        text: cause,
        buttons: [button('Connect again', 'connectAgain')],
      };
    default:
      return undefined;
  }
}

function discoveryNotice({ remote }: Board, finding: Finding): Notice | undefined {
  const { discovery, protocol, members } = remote;
  const { search, fromGreeting, fromProject } = finding;
  const choose = button('Choose protocol', 'chooseProtocol');
  const discover = button('Discover methods', 'discover');
  if (search || discovery.kind === 'running') {
    const text = search?.progress ?? 'Asking the device for its methods';
    const cancel = { label: 'Cancel', action: { kind: 'cancelDiscovery' } } as const;
    return { tone: 'busy', text, buttons: search ? [cancel] : [] };
  }
  const failure = finding.failure ?? (discovery.kind === 'failed' ? discovery.message : undefined);
  if (failure) {
    const again = protocol ? [button('Try again', 'chooseProtocol', protocol.id)] : [discover];
    return { tone: 'error', text: failure, buttons: [...again, choose] };
  }
  if (members.length > 0) return undefined;
  if (discovery.kind === 'done') {
    const byName = remote.offers('unlisted') ? [button('Call by name', 'callMethod')] : [];
    return plain('The device lists no methods.', ...byName, choose);
  }
  if (protocol) {
    const list = button(`List ${protocol.title} methods`, 'chooseProtocol', protocol.id);
    if (protocol.carrier) return plain(`The device speaks ${protocol.title}.`, list);
    return plain('The methods are not listed yet.', list, choose);
  }
  const proposed = fromGreeting.length > 0 ? fromGreeting : fromProject;
  if (proposed.length === 0 || proposed.length > 3) {
    return plain('Only listening: nothing is sent until you ask.', discover, choose);
  }
  const names = proposed.map(({ title }) => title).join(' or ');
  const text =
    proposed === fromGreeting ? `The device sounds like ${names}.` : `The workspace uses ${names}.`;
  const uses = proposed.map(({ id, title }) =>
    button(`List ${title} methods`, 'chooseProtocol', id),
  );
  return plain(text, ...uses, choose);
}

function plain(text: string, ...buttons: Notice['buttons']): Notice {
  return { tone: 'plain', text, buttons };
}

function button(label: string, name: DeviceCommand, argument?: string): Notice['buttons'][0] {
  return { label, action: { kind: 'command', name, argument } };
}
