export { bestOf } from '../../src/workers/best-of.ts';

/** One line of the table. A benchmark is a file `bench/<name>.ts` whose default export resolves with its rows. */
export interface Row {
  readonly what: string;
  /** Our figure, with its unit. */
  readonly ours: string;
  /** The peer's name and figure. */
  readonly against?: string;
  /** What the target is about: a ratio, unless `unit` says otherwise. */
  readonly value?: number;
  readonly unit?: string;
  readonly atLeast?: number;
  readonly atMost?: number;
}

export function skipped(what: string, why: string): Row {
  console.error(`SKIPPED: ${what}: ${why}`);
  return { what, ours: `skipped: ${why}` };
}

export const figure = (value: number) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

export const MIB = 2 ** 20;

export const mebibytes = (bytes: number) => `${figure(bytes / MIB)} MiB`;

export const sizeRow = (what: string, bytes: number, limit: number): Row => ({
  what,
  ours: mebibytes(bytes),
  value: bytes / MIB,
  unit: 'MiB',
  atMost: limit / MIB,
});

export const perSecond = (count: number, ms: number) => `${figure((1000 * count) / ms)}/s`;

export function isMissed({ value, atLeast, atMost }: Row) {
  return value !== undefined && !(value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity));
}

function cellsOf(row: Row) {
  const { what, ours, against = '', value, unit = '×', atLeast, atMost } = row;
  const amount = (n: number) =>
    `${n.toLocaleString('en-US', { maximumSignificantDigits: n >= 10 && n < 100 ? 4 : 3 })}${unit === '×' ? '' : ' '}${unit}`.trim();
  const target = atLeast !== undefined ? `≥ ${amount(atLeast)}` : atMost !== undefined ? `≤ ${amount(atMost)}` : '';
  const met = target && value !== undefined ? (isMissed(row) ? 'NO' : 'yes') : '';
  return [what, ours, against, value === undefined ? '' : amount(value), target, met];
}

/** A Markdown table that also lines up in a terminal. */
export function formatTable(rows: readonly Row[]) {
  const head = ['What', 'Sextant', 'Against', 'Result', 'Target', 'Met'];
  const body = rows.map(cellsOf);
  const widths = head.map((title, i) => Math.max(title.length, ...body.map((cells) => cells[i]!.length)));
  return [head, widths.map((width) => '-'.repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, i) => cell.padEnd(widths[i]!)).join(' | ')} |`)
    .join('\n');
}

/** As `bestOf`, for candidates that run elsewhere and report their own time. */
export async function bestReported(rounds: number, ...candidates: (() => Promise<number>)[]) {
  const best = candidates.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < rounds; round++) {
    for (const [i, candidate] of candidates.entries()) best[i] = Math.min(best[i]!, await candidate());
  }
  return best as [number, number];
}
