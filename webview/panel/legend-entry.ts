import { element, icon } from '../shared/dom';
import type { Trace } from './chart-style';
import { send } from './host';
import { tool } from './widgets';

/** One series in the legend. */
export class LegendEntry {
  readonly node: HTMLElement;
  isHidden = false;
  private readonly swatch = element('span', { class: 'swatch' });
  private readonly name = element('span', { class: 'name' });
  private readonly value = element('span', { class: 'value' });
  private readonly toggle = element('button', { 'aria-pressed': 'true' });
  private readonly mixed = element('button', { class: 'mixed' });
  private readonly remove: HTMLElement;

  constructor(key: string, toggled: () => void) {
    this.toggle.append(this.swatch, this.name, this.value, icon('history'));
    this.toggle.addEventListener('click', () => {
      this.isHidden = !this.isHidden;
      this.toggle.ariaPressed = String(!this.isHidden);
      toggled();
    });
    this.mixed.addEventListener('click', () => send({ kind: 'splitSeries', key }));
    this.remove = tool('close', 'Remove', () => send({ kind: 'removeSeries', key }));
    const children = [this.toggle, this.mixed, this.remove];
    this.node = element('span', { class: 'series', role: 'listitem' }, ...children);
  }

  /** `pointed` holds the values under the pointer, if it is over the chart. */
  show(trace: Trace, pointed?: ReadonlyMap<string, number | undefined>): void {
    const { key, name, latest, staleNote, wordings, colour, dash } = trace;
    const isPointed = pointed?.has(key) ?? false;
    const values = isPointed ? [pointed?.get(key) ?? []].flat() : latest;
    this.swatch.style.color = colour;
    this.swatch.classList.toggle('dashed', dash.length > 0);
    this.node.classList.toggle('stale', staleNote !== undefined);
    setText(this.name, name);
    setText(this.value, values.map(formatNumber).join(', ') || '–');
    this.toggle.title = [name, staleNote, 'Click to show or hide'].filter(Boolean).join('\n');
    this.remove.title = this.remove.ariaLabel = `Remove ${name}`;
    this.mixed.hidden = wordings.length < 2;
    setText(this.mixed, `${wordings.length < 10 ? wordings.length : 'many'} wordings`);
    this.mixed.title = [
      'Its values are from these lines. Click to plot them apart.',
      ...wordings,
    ].join('\n');
  }
}

/** Replacing the text between a press and its release would lose the click. */
function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

function formatNumber(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
}
