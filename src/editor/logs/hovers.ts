import * as vscode from 'vscode';
import { messageOf, type Hit } from '../../timeline/hits';
import { formatId, placesOf, type Descriptor } from '../../log/descriptor';
import { currentPlaces, guessAdvice, guessNote, spellPlace } from '../../log/entry-text';
import type { LogMessage, Place } from '../../log/events';
import { LOG_FORMATS } from '../../log/formats';
import { LOG_MACROS } from '../../log/harvest/harvester';
import { codeBlock, escapeMarkdown } from '../plain-text';
import type { Services } from '../services';
import { sourceLink } from '../workspace';
import { C_DOCUMENTS, type DocumentCalls } from './document-calls';
import { hitOf, nameOf, type DocumentPrints } from './document-prints';
import { LOG_LANGUAGE } from './log-channel';

/** A shorter number is far more likely a quantity than an id. */
const ID = /\b(?:0x[\da-f]{4,8}|\d{5,10})(?=[ul]*\b)/i;
const GUESS = /(?<= {2})\(guess[,)]/;

export function provideHovers(
  { context, messages, devices }: Services,
  calls: DocumentCalls,
  prints: DocumentPrints,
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

  /** Only once it has been heard: until then, it is not known that it prints to this device. */
  function onPrint(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): vscode.Hover | undefined {
    const board = devices.active ?? devices.departed;
    if (!board?.timeline.hits.hasLinesFrom(nameOf(document))) return undefined;
    const chain = prints.chainAt(document, position);
    const call = chain.findLast(({ range }) => range.contains(position));
    const hit = chain.map((it) => hitOf(it, board.timeline.hits)).find(Boolean);
    return call && hit && hover([describeHit(hit, board.name)], call.range);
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
    const parts = [...new Map(found.map((it) => [it.text, it])).values()].flatMap((it) => {
      // The source knows today's lines best.
      const same = found.filter(({ text }) => text === it.text);
      const inSource = same.filter(({ origin, earlier }) => origin === 'source' && !earlier);
      const places = currentPlaces(placesOf(inSource.length ? inSource : same));
      return [[title(it), ...places.map((place) => link(place, id))].join(' · '), format(it)];
    });
    return parts.length > 0 ? hover(parts, range) : undefined;
  }

  /** On the mark that `rowLine` puts after a guess. */
  function onGuess(
    document: vscode.TextDocument,
    position: vscode.Position,
  ): vscode.Hover | undefined {
    const range = document.getWordRangeAtPosition(position, GUESS);
    const hasReadings = range && document.getText(range).endsWith(',');
    return range && hover([guessAdvice({ readings: hasReadings ? [] : undefined })], range);
  }

  function link({ file, line }: Place, id: number): string {
    const path = messages.places.resolve(file, id);
    if (!path) return escapeMarkdown(`${file}:${line}`);
    const label = escapeMarkdown(`${vscode.workspace.asRelativePath(path)}:${line}`);
    return `[${label}](<${sourceLink(path, line).toString()}>)`;
  }

  context.subscriptions.push(
    vscode.languages.registerHoverProvider(C_DOCUMENTS, { provideHover: onCall }),
    vscode.languages.registerHoverProvider(C_DOCUMENTS, { provideHover: onPrint }),
    vscode.languages.registerHoverProvider([C_DOCUMENTS, LOG_LANGUAGE], { provideHover: onId }),
    vscode.languages.registerHoverProvider(LOG_LANGUAGE, { provideHover: onGuess }),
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
  const size = hit ? `${(hit.last as LogMessage).size} bytes` : logFormat?.wireSize(descriptor);
  return `${title(descriptor)} · ${size} on the wire`;
}

function format({ text }: Descriptor): string {
  return codeBlock(JSON.stringify(text), 'c');
}

function describeHit(hit: Hit | undefined, deviceName: string): string {
  const name = escapeMarkdown(deviceName);
  if (!hit) return `Not yet heard from ${name}.`;
  const times = hit.count === 1 ? 'once' : `${hit.count.toLocaleString('en')} times`;
  const { last } = hit;
  const places = currentPlaces(last).map((it) => escapeMarkdown(spellPlace(it)));
  return [
    `Heard ${times} from ${name}, last as:`,
    codeBlock(messageOf(last)),
    last.guess && `**${escapeMarkdown(`A ${guessNote(last)}.`)}** ${guessAdvice(last)}`,
    places[1] && `It came from one of ${places.join(', ')}.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
