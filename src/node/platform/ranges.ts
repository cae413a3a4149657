/** Heights as inclusive ranges, ascending, with gaps between them. */
export type Range = readonly [from: number, to: number];
export type Ranges = readonly Range[];

export function addRange(ranges: Ranges, from: number, to: number): Ranges {
  const touching = ranges.filter(([start, end]) => end >= from - 1 && start <= to + 1);
  return [
    ...ranges.filter(([, end]) => end < from - 1),
    [Math.min(from, touching[0]?.[0] ?? from), Math.max(to, touching.at(-1)?.[1] ?? to)],
    ...ranges.filter(([start]) => start > to + 1),
  ];
}

export function removeRange(ranges: Ranges, from: number, to: number): Ranges {
  return ranges.flatMap(([start, end]) => {
    const parts: Range[] = [
      [start, Math.min(end, from - 1)],
      [Math.max(start, to + 1), end],
    ];
    return parts.filter(([low, high]) => low <= high);
  });
}

export function countHeights(ranges: Ranges): number {
  return ranges.reduce((sum, [from, to]) => sum + to - from + 1, 0);
}

/** The highest height in `ranges` that is at most `height`. */
export function atOrBelow(ranges: Ranges, height: number): number | undefined {
  const range = ranges.findLast(([from]) => from <= height);
  return range && Math.min(range[1], height);
}

/** The lowest height in `ranges` that is at least `height`. */
export function atOrAbove(ranges: Ranges, height: number): number | undefined {
  const range = ranges.find(([, to]) => to >= height);
  return range && Math.max(range[0], height);
}
