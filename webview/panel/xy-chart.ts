import uPlot from 'uplot';
import {
  drawDots,
  LINE_WIDTH,
  paintInside,
  plainAxis,
  sizeOf,
  valueAxis,
  type Trace,
} from './chart-style';

/** Paths in a plane. uPlot's lines need a rising x, so it draws only the axes. */
export class XyChart {
  private plot?: uPlot;
  private theme?: string;
  private traces: Trace[] = [];

  constructor(private readonly holder: HTMLElement) {
    new ResizeObserver(() => this.plot?.setSize(sizeOf(holder))).observe(holder);
  }

  draw(traces: Trace[]): void {
    this.traces = traces;
    const theme = document.body.dataset.vscodeThemeName;
    if (!this.plot || theme !== this.theme) {
      this.plot?.destroy();
      this.plot = this.create();
    }
    this.theme = theme;
    const xs = traces.flatMap(({ points }) => points[0]);
    const ys = traces.flatMap(({ points }) => points[1].filter((y) => y !== null));
    this.plot.setData([extent(xs), extent(ys)]);
  }

  private create(): uPlot {
    const options: uPlot.Options = {
      ...sizeOf(this.holder),
      padding: [16, 12, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { time: false, range: (_plot, min, max) => uPlot.rangeNum(min, max, 0.1, true) },
      },
      axes: [{ ...plainAxis(), space: 40 }, valueAxis()],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(plot) => this.traces.forEach((trace) => drawPath(plot, trace))] },
    };
    return new uPlot(options, undefined, this.holder);
  }
}

function drawPath(plot: uPlot, trace: Trace): void {
  const [xs, ys] = trace.points;
  paintInside(plot, (context) => {
    context.strokeStyle = trace.colour;
    context.lineWidth = LINE_WIDTH * devicePixelRatio;
    context.lineJoin = 'round';
    context.setLineDash(trace.dash);
    context.beginPath();
    ys.forEach((y, index) => {
      if (y === null) return;
      const left = plot.valToPos(xs[index] as number, 'x', true);
      context[ys[index - 1] === null ? 'moveTo' : 'lineTo'](left, plot.valToPos(y, 'y', true));
    });
    context.stroke();
  });
  drawDots(plot, trace);
}

function extent(values: number[]): number[] {
  if (values.length === 0) return [0, 1];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}
