import type { PlotView, SeriesView } from '../../src/editor/panel/plot-messages';
import { element, syncChildren } from '../shared/dom';
import { Chart, seriesColour } from './chart';
import { send } from './host';
import { Toggle, tool } from './widgets';

/** Zooming further would show only the rounding of the times. */
const MIN_SPAN_MS = 0.01;

interface LegendEntry {
  node: HTMLElement;
  swatch: HTMLElement;
  value: HTMLElement;
}

/** The plot, with its legend and its buttons. */
export class PlotPane {
  readonly node: HTMLElement;
  private readonly holder = element('div', { class: 'chart', role: 'img', 'aria-label': 'Plot' });
  private readonly legend = element('div', {
    class: 'legend',
    role: 'list',
    'aria-label': 'Series',
  });
  private readonly pause = new Toggle('debug-pause', 'Pause the plot', () =>
    this.setRange(undefined),
  );
  private readonly chart = new Chart(this.holder, {
    zoomed: (from, to) => this.zoom(from, to),
    pointed: (values) => {
      this.pointed = values;
      this.showValues();
    },
  });
  private entries = new Map<string, LegendEntry>();
  private readonly hidden = new Set<string>();
  private view?: PlotView;
  private range?: [number, number];
  private pointed?: (number | undefined)[];

  constructor() {
    const header = element(
      'div',
      { class: 'plot-header' },
      this.legend,
      tool('zoom-in', 'Zoom in', () => this.zoomBy(0.5)),
      tool('zoom-out', 'Zoom out', () => this.zoomBy(2)),
      this.pause.node,
      tool('save', 'Export as CSV', () => send({ kind: 'command', name: 'exportPlot' })),
    );
    this.node = element('section', { class: 'plot', hidden: true }, header, this.holder);
    this.holder.addEventListener('dblclick', () => this.restore());
    new ResizeObserver(() => this.setRange(this.range)).observe(this.holder);
    new MutationObserver(() => this.draw(this.view)).observe(document.body, { attributes: true });
  }

  /** Back to the latest values. */
  restore(): void {
    this.pause.on = false;
    this.setRange(undefined);
  }

  draw(view: PlotView | undefined): void {
    this.view = view;
    this.node.hidden = !view?.series.length;
    if (!view || this.node.hidden) return;
    this.entries = new Map(
      view.series.map((it) => [it.key, this.entries.get(it.key) ?? this.entry(it)]),
    );
    const entries = [...this.entries.values()];
    entries.forEach(({ swatch }, index) => (swatch.style.background = seriesColour(index)));
    syncChildren(
      this.legend,
      entries.map(({ node }) => node),
    );
    this.chart.draw(view, this.hidden);
    this.showValues();
  }

  private entry({ key, name }: SeriesView): LegendEntry {
    const swatch = element('span', { class: 'swatch' });
    const value = element('span', { class: 'value' });
    const toggle = element(
      'button',
      { title: 'Show or hide', 'aria-pressed': 'true' },
      swatch,
      name,
      value,
    );
    toggle.addEventListener('click', () => {
      if (!this.hidden.delete(key)) this.hidden.add(key);
      toggle.ariaPressed = String(!this.hidden.has(key));
      this.draw(this.view);
    });
    const remove = tool('close', `Remove ${name}`, () => {
      this.hidden.delete(key);
      send({ kind: 'removeSeries', key });
    });
    return {
      node: element('span', { class: 'series', role: 'listitem' }, toggle, remove),
      swatch,
      value,
    };
  }

  private showValues(): void {
    this.view?.series.forEach(({ key, latest }, index) => {
      const value = this.pointed ? this.pointed[index] : latest;
      const entry = this.entries.get(key);
      if (entry) entry.value.textContent = value === undefined ? '–' : formatNumber(value);
    });
  }

  private zoomBy(factor: number): void {
    const [from, to] = this.range ?? [this.view?.from ?? 0, this.view?.to ?? 0];
    const [centre, half] = [(from + to) / 2, ((to - from) / 2) * factor];
    this.zoom(centre - half, centre + half);
  }

  private zoom(from: number, to: number): void {
    this.pause.on = true;
    if (to - from >= MIN_SPAN_MS) this.setRange([from, to]);
  }

  private setRange(range: [number, number] | undefined): void {
    this.range = range;
    const columns = Math.max(50, this.holder.clientWidth);
    send({ kind: 'plotViewport', columns, paused: this.pause.on, range });
  }
}

function formatNumber(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(5)));
}
