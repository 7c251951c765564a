import * as vscode from 'vscode';
import type { Hit } from '../../timeline/hits';
import { formatId, type Descriptor } from '../../log/descriptor';
import { LOG_FORMATS } from '../../log/formats';
import { LOG_MACROS } from '../../log/harvest/harvester';
import { codeBlock, escapeMarkdown } from '../plain-text';
import type { Services } from '../services';
import { sourceLink } from '../workspace';
import { C_DOCUMENTS, hitOf, type DocumentCalls } from './document-calls';
import { LOG_LANGUAGE } from './log-channel';

/** A shorter number is far more likely a quantity than an id. */
const ID = /\b(?:0x[\da-f]{4,8}|\d{5,10})(?=[ul]*\b)/i;

export function provideHovers(
  { context, messages, devices }: Services,
  calls: DocumentCalls,
): void {
  async function onCall(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<vscode.Hover | undefined> {
    const text = document.getText();
    if (!LOG_MACROS.some((macro) => text.includes(macro))) return undefined;
    await messages.load();
    const call = calls.in(document).findLast(({ range }) => range.contains(position));
    if (!call) return undefined;
    const board = devices.active ?? devices.departed;
    const hit = board && hitOf(call, board.timeline.hits);
    const descriptor =
      call.descriptors.find(({ id }) => id === hit?.last.id) ?? call.descriptors[0];
    if (!descriptor) return undefined;
    const heard = board && describeHit(hit, board.name);
    return hover([summary(descriptor, hit), format(descriptor), heard], call.range);
  }

  async function onId(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<vscode.Hover | undefined> {
    const range = document.getWordRangeAtPosition(position, ID);
    if (!range) return undefined;
    await messages.load();
    const id = Number(document.getText(range));
    const found = LOG_FORMATS.flatMap((it) => messages.catalog.find(it.id, id));
    // A build and the source name the same call, perhaps by different paths.
    const byText = new Map(found.toReversed().map((it) => [it.text, it]));
    const parts = [...byText.values()].flatMap((it) => [`${title(it)} · ${link(it)}`, format(it)]);
    return parts.length > 0 ? hover(parts, range) : undefined;
  }

  function link({ file, line, id }: Descriptor): string {
    const path = messages.places.resolve(file, id);
    if (!path) return escapeMarkdown(`${file}:${line}`);
    const label = escapeMarkdown(`${vscode.workspace.asRelativePath(path)}:${line}`);
    return `[${label}](<${sourceLink(path, line).toString()}>)`;
  }

  context.subscriptions.push(
    vscode.languages.registerHoverProvider(C_DOCUMENTS, { provideHover: onCall }),
    vscode.languages.registerHoverProvider([C_DOCUMENTS, LOG_LANGUAGE], { provideHover: onId }),
  );
}

function hover(parts: (string | undefined)[], range: vscode.Range): vscode.Hover {
  return new vscode.Hover(new vscode.MarkdownString(parts.filter(Boolean).join('\n\n')), range);
}

function title({ id, level }: Descriptor): string {
  return `**Log message** \`${formatId(id)}\`${level ? ` · ${level}` : ''}`;
}

function summary(descriptor: Descriptor, hit?: Hit): string {
  const logFormat = LOG_FORMATS.find(({ id }) => id === descriptor.scheme);
  const size = hit ? `${hit.last.size} bytes` : logFormat?.wireSize(descriptor);
  return `${title(descriptor)} · ${size} on the wire`;
}

function format({ text }: Descriptor): string {
  return codeBlock(JSON.stringify(text), 'c');
}

function describeHit(hit: Hit | undefined, deviceName: string): string {
  const name = escapeMarkdown(deviceName);
  if (!hit) return `Not yet heard from ${name}.`;
  const times = hit.count === 1 ? 'once' : `${hit.count.toLocaleString('en')} times`;
  return `Heard ${times} from ${name}, last as:\n\n${codeBlock(hit.last.text)}`;
}
