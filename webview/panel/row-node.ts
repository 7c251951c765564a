import type { RowView, Span } from '../../src/editor/panel/messages';
import { element } from '../shared/dom';

const COLOURS = ['Black', 'Red', 'Green', 'Yellow', 'Blue', 'Magenta', 'Cyan', 'White'];

export function rowNode({ seq, kind, time, tag, spans, guess, places }: RowView): HTMLElement {
  const place =
    places.length > 2 ? `${places[0]} or ${places.length - 1} more` : places.join(' or ');
  return element(
    'div',
    {
      class: 'row',
      role: 'option',
      id: `row-${seq}`,
      'data-seq': seq,
      'data-kind': kind,
      'data-tag': tag,
    },
    element('span', { class: 'time' }, time),
    element('span', { class: 'tag' }, tag),
    element('span', { class: 'text' }, ...spans.map(spanNode)),
    guess !== undefined && element('span', { class: 'guess', title: guess.advice }, guess.note),
    place !== '' && element('span', { class: 'place', title: places.join('\n') }, place),
  );
}

function spanNode({ text, style, plot }: Span): Node | string {
  if (!style && !plot) return text;
  const attributes = plot && {
    class: 'number',
    title: `Plot ${plot.name}`,
    'data-number': plot.index,
  };
  const node = element('span', attributes, text);
  if (!style) return node;
  Object.assign(node.style, {
    color: cssColour(style.colour),
    background: cssColour(style.background),
    fontWeight: style.bold ? 'bold' : '',
    fontStyle: style.italic ? 'italic' : '',
    opacity: style.dim ? '0.7' : '',
    textDecoration: style.underline ? 'underline' : '',
  });
  return node;
}

function cssColour(colour: number | string = ''): string {
  if (typeof colour === 'string') return colour;
  return `var(--vscode-terminal-ansi${colour > 7 ? 'Bright' : ''}${COLOURS[colour % 8]})`;
}
