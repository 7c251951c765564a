/** In a rising list, the last index from `start` to before `end` with at most `value`; else `start - 1`. */
export function lastAtMost(
  list: ArrayLike<number>,
  value: number,
  start = 0,
  end = list.length,
): number {
  while (start < end) {
    const middle = (start + end) >>> 1;
    if (list[middle]! <= value) start = middle + 1;
    else end = middle;
  }
  return start - 1;
}

export function addTo<Key, Item>(map: Map<Key, Item[]>, key: Key, item: Item): void {
  const items = map.get(key);
  if (items) items.push(item);
  else map.set(key, [item]);
}

/** Gives a function that computes its result once for each argument. */
export function remembering<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new Map<Key, Result>();
  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));
    return results.get(key) as Result;
  };
}
