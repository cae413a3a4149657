/** Headers are stored in segments: blobs of consecutive heights. */
import type { Range, Ranges } from '../../platform/ranges.ts';
import type { Draft } from './catalog.ts';
import type { HeaderRecord } from './chain-store.ts';
import type { StoredEntry } from './entries.ts';
import { FRAME_OVERHEAD, type Frame } from './frames.ts';

const MAX_SEGMENT_BYTES = 128 * 2 ** 10;
/** Following a tip writes a segment for each block. This many small ones in a row become one. */
const MERGE_COUNT = 16;
const SMALL_SEGMENT_BYTES = MAX_SEGMENT_BYTES / 2;

export function toSegments(scope: string, records: readonly HeaderRecord[]): Draft[] {
  const byHeight = new Map(records.map(({ height, bytes }) => [height, bytes]));
  const runs: Frame[][] = [];
  let size = 0;
  for (const [number, bytes] of [...byHeight].sort(([a], [b]) => a - b)) {
    const run = runs.at(-1);
    size += FRAME_OVERHEAD + bytes.length;
    if (run?.at(-1)?.number === number - 1 && size <= MAX_SEGMENT_BYTES) run.push({ number, bytes });
    else {
      runs.push([{ number, bytes }]);
      size = FRAME_OVERHEAD + bytes.length;
    }
  }
  return runs.map((frames) => ({
    slot: { kind: 'headers', scope, id: `${frames[0]?.number}-${frames.at(-1)?.number}` },
    frames,
  }));
}

interface Run {
  from: number;
  to: number;
  count: number;
}

/** `spans` must be ordered by `from`. */
function runsOf(spans: readonly { readonly from: number; readonly to: number }[]): Run[] {
  const runs: Run[] = [];
  for (const { from, to } of spans) {
    const run = runs.at(-1);
    if (run && from <= run.to + 1) {
      run.to = Math.max(run.to, to);
      run.count++;
    } else runs.push({ from, to, count: 1 });
  }
  return runs;
}

export function heightsOf(spans: readonly { readonly from: number; readonly to: number }[]): Ranges {
  return runsOf(spans.toSorted((a, b) => a.from - b.from)).map(({ from, to }) => [from, to]);
}

/** Heights whose small segments are worth rewriting as one. */
export function worthMerging(segments: readonly StoredEntry[]): Range | undefined {
  const small = segments.filter(({ size }) => size < SMALL_SEGMENT_BYTES).sort((a, b) => a.from - b.from);
  const run = runsOf(small).find(({ count }) => count >= MERGE_COUNT);
  return run && [run.from, run.to];
}
