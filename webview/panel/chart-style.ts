// What the two kinds of chart have in common.
import type uPlot from 'uplot';
import type { SeriesView } from '../../src/editor/panel/plot-messages';

const COLOURS = [
  'charts-blue',
  'charts-green',
  'charts-red',
  'charts-yellow',
  'charts-purple',
  'terminal-ansiCyan',
];
export const LINE_WIDTH = 1.5;

/** A series that is not hidden, and how it is drawn. */
export interface Trace extends SeriesView {
  colour: string;
  dash: number[];
}

/** For the series at this place. Later ones repeat the colours, dashed. */
export function traceStyle(index: number): Pick<Trace, 'colour' | 'dash'> {
  const colour = themeValue(COLOURS[index % COLOURS.length] as string);
  return { colour, dash: index < COLOURS.length ? [] : [6, 4] };
}

export function themeValue(name: string): string {
  return getComputedStyle(document.body).getPropertyValue(`--vscode-${name}`);
}

export function sizeOf(holder: HTMLElement): { width: number; height: number } {
  return { width: holder.clientWidth, height: holder.clientHeight };
}

export function plainAxis(): uPlot.Axis {
  return {
    stroke: themeValue('descriptionForeground'),
    font: `11px ${themeValue('font-family')}`,
    grid: { stroke: '#8883', width: 1 },
    ticks: { show: false },
    size: 22,
    values: (_plot, values) => values.map(axisLabel),
  };
}

/** As wide as its labels. */
export function valueAxis(): uPlot.Axis {
  return {
    ...plainAxis(),
    space: 24,
    size: (_plot, labels) => 12 + 6.5 * Math.max(2, ...(labels ?? []).map((it) => it.length)),
  };
}

/** Lets `paint` draw in the canvas's own pixels, within the axes. */
export function paintInside(
  { ctx, bbox }: uPlot,
  paint: (context: CanvasRenderingContext2D) => void,
): void {
  const margin = 3 * devicePixelRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(
    bbox.left - margin,
    bbox.top - margin,
    bbox.width + 2 * margin,
    bbox.height + 2 * margin,
  );
  ctx.clip();
  paint(ctx);
  ctx.restore();
}

/** A dot for each point that no line reaches, and for the last of an x-y plot. */
export function drawDots(
  plot: uPlot,
  { points: [xs, ys], colour, isXy }: Trace,
  scale = 'y',
): void {
  paintInside(plot, (context) => {
    context.fillStyle = colour;
    ys.forEach((y, index) => {
      const isAlone = (ys[index - 1] ?? ys[index + 1] ?? null) === null;
      if (y === null || !(isAlone || (isXy && index === ys.length - 1))) return;
      const left = plot.valToPos(xs[index] as number, 'x', true);
      context.beginPath();
      context.arc(left, plot.valToPos(y, scale, true), 2.5 * devicePixelRatio, 0, 2 * Math.PI);
      context.fill();
    });
  });
}

/** uPlot's own labels have three decimals at most, and would show small values as 0. */
function axisLabel(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(12));
  return size >= 1e9 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}
