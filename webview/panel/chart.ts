// The only module that names uPlot.
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { PlotView } from '../../src/editor/panel/plot-messages';

const COLOURS = [
  'charts-blue',
  'charts-green',
  'charts-red',
  'charts-yellow',
  'charts-purple',
  'terminal-ansiCyan',
];
const WHEEL_ZOOM = 1.25;

export interface ChartOwner {
  zoomed(from: number, to: number): void;
  /** The values under the pointer, or nothing once it has left. */
  pointed(values: (number | undefined)[] | undefined): void;
}

/** A CSS colour for the series at this place. Later ones repeat the colours, dashed. */
export function seriesColour(index: number): string {
  return themeValue(COLOURS[index % COLOURS.length] as string);
}

export class Chart {
  private plot?: uPlot;
  private layout = '';
  private range: [number, number] = [0, 1];

  constructor(
    private readonly holder: HTMLElement,
    private readonly owner: ChartOwner,
  ) {
    new ResizeObserver(() => this.plot?.setSize(this.size())).observe(holder);
  }

  draw({ series, from, to }: PlotView, hidden: ReadonlySet<string>): void {
    const shown = series.map(({ key }) => !hidden.has(key));
    const layout = JSON.stringify([shown, document.body.dataset.vscodeThemeName]);
    if (layout !== this.layout) {
      this.plot?.destroy();
      this.plot = this.create(shown);
    }
    this.layout = layout;
    this.range = [from, to];
    this.plot?.setData(uPlot.join(series.map(({ points }) => points)));
  }

  private size(): { width: number; height: number } {
    return { width: this.holder.clientWidth, height: this.holder.clientHeight };
  }

  private create(shown: boolean[]): uPlot {
    const lines = { stroke: '#8883', width: 1 };
    const axis = {
      stroke: themeValue('descriptionForeground'),
      font: `11px ${themeValue('font-family')}`,
      grid: lines,
      ticks: { show: false },
    };
    const options: uPlot.Options = {
      ...this.size(),
      ms: 1,
      padding: [8, 12, 0, 0],
      legend: { show: false },
      scales: { x: { range: () => this.range } },
      axes: [
        {
          ...axis,
          size: 22,
          space: 80,
          values: (_plot, times, _axis, _space, step) => times.map((it) => timeLabel(it, step)),
        },
        {
          ...axis,
          space: 24,
          size: (_plot, labels) => 14 + 6 * Math.max(2, ...(labels ?? []).map((it) => it.length)),
        },
      ],
      cursor: { y: false, drag: { x: true, setScale: false }, points: { show: false } },
      series: [
        {},
        ...shown.map((show, index) => ({
          show,
          stroke: seriesColour(index),
          dash: index < COLOURS.length ? undefined : [6, 4],
          width: 1.5,
          spanGaps: true,
          points: { show: false },
        })),
      ],
      hooks: {
        setSelect: [(plot) => this.selected(plot)],
        setCursor: [(plot) => this.pointed(plot)],
      },
    };
    const plot = new uPlot(options, undefined, this.holder);
    plot.over.addEventListener('wheel', (event) => this.wheel(plot, event), { passive: false });
    return plot;
  }

  private selected(plot: uPlot): void {
    const { left, width } = plot.select;
    plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width > 3) this.owner.zoomed(plot.posToVal(left, 'x'), plot.posToVal(left + width, 'x'));
  }

  private wheel(plot: uPlot, event: WheelEvent): void {
    event.preventDefault();
    const centre = plot.posToVal(event.offsetX, 'x');
    const factor = event.deltaY > 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM;
    const [from, to] = this.range;
    this.owner.zoomed(centre - (centre - from) * factor, centre + (to - centre) * factor);
  }

  private pointed({ cursor: { idx }, data }: uPlot): void {
    if (typeof idx !== 'number') return this.owner.pointed(undefined);
    // Series have their points at different times, so each gives its last one up to here.
    const columns = data.slice(1) as (number | null | undefined)[][];
    this.owner.pointed(
      columns.map((it) => it.slice(0, idx + 1).findLast((value) => typeof value === 'number')),
    );
  }
}

function timeLabel(time: number, stepMs: number): string {
  const date = new Date(time);
  const clock = date.toTimeString().slice(0, 8);
  return stepMs >= 1000
    ? clock
    : `${clock.slice(3)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}

function themeValue(name: string): string {
  return getComputedStyle(document.body).getPropertyValue(`--vscode-${name}`);
}
