/** Series share an axis while the largest is at most this many times the smallest. */
const LIKE_SIZE = 8;

/**
 * Sorts series into at most `limit` groups of like size, each of which gets an axis. Takes each
 * one's largest size, and gives indexes. The group of the first series comes first.
 */
export function shareAxes(peaks: readonly number[], limit: number): number[][] {
  // A series of zeros has no size, and joins the smallest.
  const sizes = [...new Set(peaks)].filter((peak) => peak > 0).sort((a, b) => a - b);
  const steps = sizes.slice(1).map((size, index) => ({ size, ratio: size / (sizes[index] ?? 1) }));
  /** The smallest size of each group but the first. */
  const cuts: number[] = [];
  const groupOf = (size: number): number => cuts.filter((cut) => cut <= size).length;
  for (const { size } of steps.sort((a, b) => b.ratio - a.ratio)) {
    const group = sizes.filter((other) => groupOf(other) === groupOf(size));
    const isUnlike = Math.max(...group) > LIKE_SIZE * Math.min(...group);
    if (isUnlike && cuts.length + 1 < limit) cuts.push(size);
  }
  const groups = peaks.map(groupOf);
  return [...new Set(groups)].map((group) =>
    [...groups.keys()].filter((it) => groups[it] === group),
  );
}
