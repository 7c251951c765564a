import * as vscode from 'vscode';
import { describeRequest, describeResult } from '../../timeline/call-text';
import { checkArguments } from '../../rpc/arguments';
import type { Member, Value } from '../../rpc/model';
import { signature } from '../../rpc/signature';
import { toJson, type Json } from '../../rpc/value-json';
import { addCommand, tell } from '../commands';
import type { Board } from '../board';
import { forLabel, forMessage } from '../plain-text';
import { pickOrType } from '../quick-picks';
import type { Services } from '../services';
import type { Calls, Request } from './calls';
import { inputError, inputsOf, readInput, toField } from './fields';

/** What a key binding or another extension may pass; a string stands for `method`. */
export interface CallArguments {
  method?: string;
  /** Asked for if they are left out. For a variable, one argument sets it. */
  args?: unknown[];
  /** Asks for a variable's new value. */
  op?: 'set';
  /** An address or a name. Default: the active device. */
  device?: string;
  /** Shows no notification of the result. */
  quiet?: boolean;
}

/** "Call method". It gives the result, spelled as in JSON. */
export function addCallCommand(services: Services, calls: Calls): void {
  const { devices } = services;

  function boardNamed(name?: string): Board {
    if (name === undefined) return devices.current();
    const board = devices.find(name) ?? devices.all.find((it) => it.name === name);
    if (!board) throw new Error(`No connected device is named ${JSON.stringify(name)}.`);
    return board;
  }

  async function makeRequest(
    member: Member,
    { args, op }: CallArguments,
  ): Promise<Request | undefined> {
    const { name } = member;
    if (args !== undefined && !Array.isArray(args)) throw new Error('"args" must be a list.');
    if (member.kind === 'method' && args)
      return { op: 'call', name, args: checkArguments(member, args) };
    if (member.kind === 'variable' && args?.length)
      return { op: 'set', name, args: args as Value[] };
    if (member.kind === 'variable' && op !== 'set') return { op: 'get', name, args: [] };
    const typed = await askForArguments(member, calls);
    return typed && { op: member.kind === 'method' ? 'call' : 'set', name, args: typed };
  }

  addCommand(services, 'callMethod', async (given): Promise<Json | undefined> => {
    const options = (
      typeof given === 'string' ? { method: given } : (given ?? {})
    ) as CallArguments;
    const board = boardNamed(options.device).reachable();
    if (board.remote.members.length === 0 && !board.remote.offers('unlisted')) {
      throw new Error(
        `No methods of ${board.name} are known. Run "Serial Lens: Discover methods".`,
      );
    }
    const name = options.method ?? (await pickMember(board));
    if (name === undefined) return undefined;
    const member = board.remote.member(name);
    const request = await makeRequest(member, options);
    if (!request) return undefined;
    const result = await calls.run(board, request);
    const outcome = result === null ? 'done' : describeResult(result, member);
    if (!options.quiet) tell(`${describeRequest(request, member)} → ${outcome}`);
    return toJson(result);
  });
}

async function pickMember({ remote }: Board): Promise<string | undefined> {
  const items = remote.members.map((member) => ({
    label: `$(symbol-${member.kind}) ${forLabel(member.name)}`,
    description: forLabel(signature(member)),
    detail: forLabel(member.doc) || undefined,
    name: member.name,
  }));
  const chosen = await pickOrType<vscode.QuickPickItem & { name: string }>({
    title: 'Call method',
    placeholder: 'Choose a method to call, or a variable to read',
    items,
    typed: (name) =>
      remote.offers('unlisted')
        ? { label: forLabel(name), description: 'not listed', name }
        : undefined,
  });
  return chosen?.name;
}

async function askForArguments(member: Member, calls: Calls): Promise<Value[] | undefined> {
  const inputs = inputsOf(member);
  const last = calls.lastTexts(member.name);
  const texts: string[] = [];
  for (const [index, input] of inputs.entries()) {
    const { label, type, hint, doc, text } = toField(input, last[index]);
    const step = inputs.length > 1 ? ` (${index + 1}/${inputs.length})` : '';
    const typed = await vscode.window.showInputBox({
      title: forLabel(member.name + signature(member)) + step,
      prompt: forMessage(`${label}: ${type} (${hint})${doc ? `. ${doc}` : ''}`),
      value: text,
      validateInput: (candidate) => forMessage(inputError(input, candidate)),
    });
    if (typed === undefined) return undefined;
    texts.push(typed);
  }
  if (texts.length > 0) calls.rememberTexts(member.name, texts);
  return inputs.flatMap((input, index) => readInput(input, texts[index] ?? ''));
}
