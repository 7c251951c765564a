import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { PlotView } from '../../src/editor/panel/plot-messages';
import { shareAxes } from './axes';
import {
  drawDots,
  LINE_WIDTH,
  plainAxis,
  sizeOf,
  themeValue,
  valueAxis,
  type Trace,
} from './chart-style';

const WHEEL_ZOOM = 1.25;
/** Of the chart's width, each axis needs this much, so that the lines keep most of it. */
const PIXELS_PER_AXIS = 110;
/** Above the lines: the names of marks, and the colours that each axis is for. */
const TOP_PIXELS = 16;

export interface ChartOwner {
  zoomed(from: number, to: number): void;
  /** The value of each series under the pointer, or nothing once it has left. */
  pointed(values: Map<string, number | undefined> | undefined): void;
}

/** Values over time. */
export class Chart {
  private plot?: uPlot;
  private layout = '';
  private view: Pick<PlotView, 'from' | 'to' | 'marks'> = { from: 0, to: 1, marks: [] };
  private traces: Trace[] = [];
  /** For each axis, the indexes of its traces. */
  private groups: number[][] = [];

  constructor(
    private readonly holder: HTMLElement,
    private readonly owner: ChartOwner,
  ) {
    new ResizeObserver(() => this.plot?.setSize(sizeOf(holder))).observe(holder);
  }

  draw(view: PlotView, traces: Trace[]): void {
    const maxAxes = Math.max(2, Math.floor(this.holder.clientWidth / PIXELS_PER_AXIS));
    const peaks = traces.map(({ peak }) => peak);
    [this.view, this.traces, this.groups] = [view, traces, shareAxes(peaks, maxAxes)];
    const styles = traces.map(({ colour, dash }) => [colour, dash]);
    const layout = JSON.stringify([styles, this.groups, document.body.dataset.vscodeThemeName]);
    if (layout !== this.layout) {
      this.plot?.destroy();
      this.plot = this.create();
      this.owner.pointed(undefined);
    }
    this.layout = layout;
    const tables = traces.map(({ points }) => points);
    this.plot?.setData(tables.length > 0 ? uPlot.join(tables) : [[]]);
  }

  private scaleOf(trace: number): string {
    return `y${this.groups.findIndex((group) => group.includes(trace))}`;
  }

  private create(): uPlot {
    const { traces, groups } = this;
    const valueAxes = groups.map(([first = 0, second], index): uPlot.Axis => {
      const axis = { ...valueAxis(), scale: `y${index}` };
      if (groups.length > 1 && second === undefined) axis.stroke = traces[first]?.colour;
      return index === 0 ? axis : { ...axis, side: 1, grid: { show: false } };
    });
    const options: uPlot.Options = {
      ...sizeOf(this.holder),
      ms: 1,
      padding: [TOP_PIXELS, groups.length > 1 ? 0 : 12, 0, 0],
      legend: { show: false },
      scales: { x: { range: () => [this.view.from, this.view.to] } },
      axes: [
        {
          ...plainAxis(),
          space: 80,
          values: (_plot, times, _axis, _space, step) => times.map((it) => timeLabel(it, step)),
        },
        ...valueAxes,
      ],
      cursor: { y: false, drag: { x: true, setScale: false }, points: { show: false } },
      series: [
        {},
        ...traces.map(({ colour, dash }, index) => ({
          scale: this.scaleOf(index),
          stroke: colour,
          dash,
          width: LINE_WIDTH,
          points: { show: false },
        })),
      ],
      hooks: {
        draw: [(plot) => this.drawExtras(plot)],
        setSelect: [(plot) => this.selected(plot)],
        setCursor: [(plot) => this.pointed(plot)],
      },
    };
    const plot = new uPlot(options, undefined, this.holder);
    plot.over.addEventListener('wheel', (event) => this.wheel(plot, event), { passive: false });
    return plot;
  }

  private drawExtras(plot: uPlot): void {
    this.traces.forEach((trace, index) => drawDots(plot, trace, this.scaleOf(index)));
    plot.ctx.save();
    this.drawMarks(plot);
    if (this.groups.length > 1) this.drawAxisColours(plot);
    plot.ctx.restore();
  }

  private drawMarks(plot: uPlot): void {
    const { ctx, bbox } = plot;
    const pixel = devicePixelRatio;
    ctx.strokeStyle = ctx.fillStyle = themeValue('descriptionForeground');
    ctx.font = `${10 * pixel}px ${themeValue('font-family')}`;
    [ctx.textAlign, ctx.textBaseline, ctx.lineWidth] = ['left', 'bottom', pixel];
    ctx.setLineDash([3 * pixel, 3 * pixel]);
    let freeFrom = bbox.left;
    for (const { time, label } of this.view.marks) {
      const x = Math.round(plot.valToPos(time, 'x', true)) + 0.5;
      ctx.beginPath();
      ctx.moveTo(x, bbox.top);
      ctx.lineTo(x, bbox.top + bbox.height);
      ctx.stroke();
      const { width } = ctx.measureText(label);
      const left = Math.max(bbox.left, Math.min(x - width / 2, bbox.left + bbox.width - width));
      if (left < freeFrom) continue;
      ctx.fillText(label, left, bbox.top - 2 * pixel);
      freeFrom = left + width + 6 * pixel;
    }
  }

  private drawAxisColours({ ctx, bbox, root }: uPlot): void {
    const pixel = devicePixelRatio;
    // uPlot keeps an element where each axis is, the time axis first.
    const boxes = [...root.querySelectorAll<HTMLElement>('.u-axis')].slice(1);
    this.groups.forEach((group, axis) => {
      const { offsetLeft = 0, offsetWidth = 0 } = boxes[axis] ?? {};
      const step = Math.min(12, (offsetWidth - 8) / group.length);
      const left = axis > 0 ? offsetLeft + 5 : offsetWidth - 3 - step * group.length;
      group.forEach((trace, place) => {
        ctx.fillStyle = this.traces[trace]?.colour ?? '';
        ctx.fillRect(
          (left + step * place) * pixel,
          bbox.top - 12 * pixel,
          (step - 2) * pixel,
          3 * pixel,
        );
      });
    });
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
    const { from, to } = this.view;
    this.owner.zoomed(centre - (centre - from) * factor, centre + (to - centre) * factor);
  }

  private pointed(plot: uPlot): void {
    const { left = -1 } = plot.cursor;
    if (left < 0) return this.owner.pointed(undefined);
    const time = plot.posToVal(left, 'x');
    const reach = plot.posToVal(left + 4, 'x') - time;
    const values = this.traces.map((it) => [it.key, valueAt(it, time, reach)] as const);
    this.owner.pointed(new Map(values));
  }
}

/** The nearest point. In a gap or past an end, only one within `reach`. */
function valueAt(
  { points: [times, values] }: Trace,
  time: number,
  reach: number,
): number | undefined {
  const before = times.findLastIndex((it) => it <= time);
  const around = [before, before + 1].filter((index) => typeof values[index] === 'number');
  const distance = (index: number): number => Math.abs((times[index] as number) - time);
  const [nearest = -1] = around.sort((a, b) => distance(a) - distance(b));
  return around.length === 2 || distance(nearest) <= reach
    ? (values[nearest] ?? undefined)
    : undefined;
}

function timeLabel(time: number, stepMs: number): string {
  const date = new Date(time);
  const clock = date.toTimeString().slice(0, 8);
  return stepMs >= 1000
    ? clock
    : `${clock.slice(3)}.${String(date.getMilliseconds()).padStart(3, '0')}`;
}
