/** Series share an axis while the largest is at most this many times the smallest. */
const LIKE_SIZE = 8;

/**
 * Sorts series into at most `limit` groups of like size, each of which gets an axis. Takes each
 * one's largest size, and gives indexes. The group of the first series comes first.
 */
export function shareAxes(peaks: readonly number[], limit: number): number[][] {
  const bySize = peaks.map((peak, index) => ({ peak, index })).sort((a, b) => a.peak - b.peak);
  for (let ratio = LIKE_SIZE; ; ratio *= 2) {
    const groups: number[][] = [];
    let smallest = 0;
    for (const { peak, index } of bySize) {
      // A series of zeros has no size, and fits any axis.
      const isLarger = smallest > 0 && peak > smallest * ratio;
      if (isLarger || groups.length === 0) groups.push([]);
      if (isLarger || smallest === 0) smallest = peak;
      groups.at(-1)?.push(index);
    }
    if (groups.length > limit) continue;
    for (const group of groups) group.sort((a, b) => a - b);
    return groups.sort(([a = 0], [b = 0]) => a - b);
  }
}
