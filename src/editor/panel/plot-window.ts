import { withoutControls } from '../../log/safe-text';
import { titlesOf, type Plot } from '../../timeline/plot';
import { clockTime } from '../../timeline/row-text';
import type { Mark, Series } from '../../timeline/series';
import { pointsOfPath, pointsOverTime } from '../../timeline/thinning';
import type { FromPlot, PlotView, SeriesView } from './plot-messages';

const LIVE_SPAN_MS = 60_000;
/** In a silence the lines move away from the right edge by this part of their width, and then stay in sight. */
const MAX_SILENT_PART = 0.1;

type Viewport = Omit<Extract<FromPlot, { kind: 'plotViewport' }>, 'kind'>;

/** The part of one plot that the panel looks at. */
export class PlotWindow {
  private viewport: Viewport = { columns: 400, paused: false };
  /** While paused, what is on the screen must not be dropped to make room. */
  private readonly frozen = new Map<Series, Series>();
  /** It stands still in a pause. */
  private now = Date.now();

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

  view(now = Date.now()): PlotView {
    const { columns, paused, range } = this.viewport;
    if (!paused) this.now = now;
    const keyed = this.series();
    const all = keyed.map(([, series]) => series);
    const heardAt = Math.max(...all.map((series) => series.heardAt));
    const [from, to] = range ?? latestRange(all, this.now, heardAt);
    const titles = titlesOf(all);
    const series = keyed.map(([key, it], index): SeriesView => {
      const { isXy = false } = it.source;
      return {
        key,
        name: withoutControls(titles[index] as string),
        latest: [it.latest?.x, it.latest?.value].filter((value) => value !== undefined),
        staleNote: it.isLive(this.now) ? undefined : silenceNote(it.heardAt),
        peak: it.peak,
        wordings: [...it.wordings.all].map(withoutControls),
        isXy,
        points: isXy ? pointsOfPath(it, from, to) : pointsOverTime(it, from, to, columns),
      };
    });
    const isStale = series.every(({ staleNote }) => staleNote !== undefined);
    const note = paused ? 'Paused' : isStale ? silenceNote(heardAt) : '';
    return { series, marks: marksOf(all, from, to), from, to, note };
  }
}

function silenceNote(heardAt: number): string {
  return heardAt > -Infinity ? `No value since ${clockTime(heardAt).slice(0, 8)}` : 'No value yet';
}

function latestRange(all: Series[], now: number, heardAt: number): [from: number, to: number] {
  const ends = all.flatMap(({ times }) => [...times.slice(0, 1), ...times.slice(-1)]);
  if (ends.length === 0) return [now - 1000, now];
  const last = Math.max(...ends);
  const span = Math.min(last - Math.min(...ends), LIVE_SPAN_MS) || 1000;
  return [last - span, last + Math.min(Math.max(0, now - heardAt), span * MAX_SILENT_PART)];
}

/** Each series has its own copy of a mark, placed after its last point. */
function marksOf(all: Series[], from: number, to: number): Mark[] {
  const inSight = all.flatMap(({ marks }) =>
    marks.filter(({ time }) => time >= from && time <= to),
  );
  inSight.sort((a, b) => a.time - b.time);
  return [...new Map(inSight.map((mark) => [mark.seq, mark])).values()];
}
