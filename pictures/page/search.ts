interface Extent {
  start: number;
  end: number;
}

/** The index of the first item that passes a test, which all later ones pass too. */
export function firstWhere<T>(items: readonly T[], test: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Of items in order, the one at a position or else the nearest within `slack` of it. */
export function nearest<T extends Extent>(
  items: readonly T[],
  position: number,
  slack: number,
): T | undefined {
  const next = firstWhere(items, ({ end }) => end > position);
  const distance = ({ start, end }: T): number => Math.max(start - position, position - end, 0);
  return items
    .slice(Math.max(0, next - 1), next + 1)
    .filter((item) => distance(item) <= slack)
    .sort((a, b) => distance(a) - distance(b))[0];
}
