import type { Plot } from '../../timeline/plot';
import type { Series } from '../../timeline/series';
import { withoutControls } from '../../log/safe-text';
import type { FromPlot, PlotView } from './plot-messages';

const LIVE_SPAN_MS = 60_000;

type Viewport = Omit<Extract<FromPlot, { kind: 'plotViewport' }>, 'kind'>;

/** The part of one plot that the panel looks at. */
export class PlotWindow {
  private viewport: Viewport = { columns: 400, paused: false };
  /** While paused, what is on the screen must not be dropped to make room. */
  private readonly frozen = new Map<Series, Series>();

  constructor(private readonly plot: Plot) {}

  setViewport(viewport: Viewport): void {
    this.viewport = viewport;
    if (!viewport.paused) this.frozen.clear();
  }

  series(): [key: string, series: Series][] {
    return [...this.plot.series].map(([key, live]) => {
      if (this.viewport.paused && !this.frozen.has(live)) this.frozen.set(live, live.snapshot());
      return [key, this.frozen.get(live) ?? live];
    });
  }

  view(): PlotView {
    const { columns, paused, range } = this.viewport;
    const all = this.series();
    const [from, to] = range ?? latestRange(all.map(([, { times }]) => times));
    const series = all.map(([key, it]) => ({
      key,
      name: withoutControls(it.title),
      latest: it.values.at(-1),
      points: it.thinned(from, to, columns),
    }));
    return { series, from, to, paused };
  }
}

function latestRange(allTimes: number[][]): [from: number, to: number] {
  const ends = allTimes.flatMap((times) => [...times.slice(0, 1), ...times.slice(-1)]);
  const to = ends.length > 0 ? Math.max(...ends) : Date.now();
  const from = Math.max(Math.min(...ends), to - LIVE_SPAN_MS);
  return [from < to ? from : to - 1000, to];
}
