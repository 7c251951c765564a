import * as vscode from 'vscode';
import { SOURCE_GLOB } from '../../source/extensions';
import type { Export } from '../../source/registrations/source-index';
import type { Board } from '../board';
import { forLabel } from '../plain-text';
import type { Services } from '../services';
import { onDidChangeSetting, settings } from '../settings';
import { Throttle } from '../throttle';
import type { CallArguments } from './call-command';
import type { Calls } from './calls';
import type { Registrations } from './registrations';

/** The editor asks again only after a pause, which a watch would otherwise never leave. */
const REFRESH_MS = 600;
const MAX_RESULT_LENGTH = 80;

export function provideCodeLenses(
  { context, devices }: Services,
  registrations: Registrations,
  calls: Calls,
): void {
  const changed = new vscode.EventEmitter<void>();
  const refreshing = new Throttle(REFRESH_MS, () => changed.fire());

  function commandsFor({ name, kind, protocol }: Export): vscode.Command[] {
    const label = forLabel(name, 60);
    const verb = kind === 'method' ? 'call' : 'read';
    const { active, all } = devices;
    const board = [active, ...all].find((it) => it?.canSend && it.member(name));
    if (board) return [...actions(board, name, label), ...result(board, name)];
    if (!active || active.kind === 'file')
      return [command(`$(plug) Connect to ${verb} ${label}`, 'connect')];
    if (!active.canSend) return [command(`${label}: the device is not connected`, 'deviceMenu')];
    if (active.remote.members.length > 0) {
      return [command(`${label} is not on the device. List again`, 'discover')];
    }
    if (active.remote.offers('unlisted')) return actions(active, name, label);
    return [command(`$(refresh) List methods to ${verb} ${label}`, 'chooseProtocol', protocol)];
  }

  function actions(board: Board, method: string, label: string): vscode.Command[] {
    const member = board.member(method);
    const call: CallArguments = { method, device: board.id, quiet: true };
    if (member?.kind !== 'variable') return [command(`$(play) Call ${label}`, 'callMethod', call)];
    const set = member.writable ? [command('Set', 'callMethod', { ...call, op: 'set' })] : [];
    return [command(`$(refresh) Read ${label}`, 'callMethod', call), ...set];
  }

  function result(board: Board, name: string): vscode.Command[] {
    const view = calls.resultsOf(board).get(name)?.view;
    if (!view) return [];
    const sign = { value: '→', done: '$(check)', error: '$(error)', busy: '…' }[view.tone];
    const title = `${sign} ${forLabel(view.text, MAX_RESULT_LENGTH)}`;
    const reveal = command(title, 'revealMember', { address: board.id, name });
    return [{ ...reveal, tooltip: `${view.duration} Show in the sidebar`.trim() }];
  }

  const provider: vscode.CodeLensProvider = {
    onDidChangeCodeLenses: changed.event,
    async provideCodeLenses(document) {
      if (!settings().codeLens) return [];
      return (await registrations.placesIn(document)).flatMap(({ place, export: exported }) => {
        const position = document.positionAt(place.start);
        const range = new vscode.Range(position, position);
        return commandsFor(exported).map((it) => new vscode.CodeLens(range, it));
      });
    },
  };
  // Not the old versions in a diff, which have the same paths.
  const documents = { scheme: 'file', pattern: SOURCE_GLOB };
  context.subscriptions.push(
    refreshing,
    vscode.languages.registerCodeLensProvider(documents, provider),
    devices.onDidChange(refreshing.request),
    calls.onDidChange(refreshing.request),
    registrations.onDidChange(refreshing.request),
    onDidChangeSetting('codeLens', refreshing.request),
  );
}

function command(title: string, name: string, ...args: unknown[]): vscode.Command {
  // The editor drops an ordinary space after an icon.
  return {
    title: title.replace(/^(\$\(\S+\)) /, '$1\u00a0'),
    command: `serialLens.${name}`,
    arguments: args,
  };
}
