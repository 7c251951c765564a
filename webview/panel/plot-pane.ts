import type { PlotView } from '../../src/editor/panel/plot-messages';
import { element, syncChildren } from '../shared/dom';
import { Chart } from './chart';
import { traceStyle, type Trace } from './chart-style';
import { send } from './host';
import { LegendEntry } from './legend-entry';
import { Toggle, tool } from './widgets';
import { XyChart } from './xy-chart';

/** Zooming further would show only the rounding of the times. */
const MIN_SPAN_MS = 0.01;
/** A silent device causes no frame, so a live plot asks for one after this time. */
const ASK_AGAIN_MS = 500;

/** The plot, with its legend and its buttons. */
export class PlotPane {
  readonly node: HTMLElement;
  private readonly holder = element('div', { class: 'chart', role: 'img', 'aria-label': 'Plot' });
  private readonly xyHolder = element('div', {
    class: 'chart xy',
    role: 'img',
    'aria-label': 'X-Y plot',
  });
  private readonly legend = element('div', {
    class: 'legend',
    role: 'list',
    'aria-label': 'Series',
  });
  private readonly note = element('div', { class: 'plot-note' });
  private readonly pause = new Toggle('debug-pause', 'Pause the plot', () =>
    this.setRange(undefined),
  );
  private readonly chart = new Chart(this.holder, {
    zoomed: (from, to) => this.zoom(from, to),
    pointed: (values) => {
      this.pointed = values;
      this.showLegend();
    },
  });
  private readonly xyChart = new XyChart(this.xyHolder);
  private entries = new Map<string, LegendEntry>();
  private view?: PlotView;
  private traces: Trace[] = [];
  private range?: [number, number];
  private pointed?: Map<string, number | undefined>;
  private askAgain?: number;

  constructor() {
    const tools = element(
      'div',
      { class: 'plot-tools' },
      tool('zoom-in', 'Zoom in', () => this.zoomBy(0.5)),
      tool('zoom-out', 'Zoom out', () => this.zoomBy(2)),
      this.pause.node,
      tool('save', 'Export as CSV', () => send({ kind: 'command', name: 'exportPlot' })),
    );
    const header = element('div', { class: 'plot-header' }, tools, this.legend);
    const charts = element('div', { class: 'charts' }, this.holder, this.xyHolder, this.note);
    this.node = element('section', { class: 'plot', hidden: true }, header, charts);
    charts.addEventListener('dblclick', () => this.restore());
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
    this.traces = view?.series.map((it, index) => ({ ...it, ...traceStyle(index) })) ?? [];
    const redraw = (): void => this.draw(this.view);
    this.entries = new Map(
      this.traces.map(({ key }) => [key, this.entries.get(key) ?? new LegendEntry(key, redraw)]),
    );
    clearTimeout(this.askAgain);
    this.node.hidden = this.traces.length === 0;
    if (!view || this.node.hidden) return;
    syncChildren(
      this.legend,
      [...this.entries.values()].map(({ node }) => node),
    );
    this.showLegend();
    this.drawCharts(view);
    this.note.textContent = view.note;
    if (!view.note) this.askAgain = setTimeout(() => this.setRange(this.range), ASK_AGAIN_MS);
  }

  private drawCharts(view: PlotView): void {
    const shown = this.traces.filter(({ key }) => !this.entries.get(key)?.isHidden);
    const paths = shown.filter(({ isXy }) => isXy);
    const lines = shown.filter(({ isXy }) => !isXy);
    this.xyHolder.hidden = paths.length === 0;
    this.holder.hidden = lines.length === 0 && paths.length > 0;
    if (!this.holder.hidden) this.chart.draw(view, lines);
    if (!this.xyHolder.hidden) this.xyChart.draw(paths);
  }

  private showLegend(): void {
    for (const trace of this.traces) this.entries.get(trace.key)?.show(trace, this.pointed);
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
