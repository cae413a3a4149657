import { InputError } from '../../core/verdict.ts';

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|weeks?)$/, 604_800_000],
];

/** Milliseconds from `14d`, `2 weeks` or Go's `168h0m0s`. */
export function parseDuration(text: string, what = 'The duration'): number {
  const parts =
    text.length > 100
      ? []
      : text
          .toLowerCase()
          .replace(/\s+/g, '')
          .split(/(?<=[a-z])(?=\d)/);
  const total = parts.reduce((sum, part) => {
    const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([a-z]+)$/.exec(part) ?? [];
    return sum + Number(amount) * (UNITS.find(([name]) => name.test(unit))?.[1] ?? Number.NaN);
  }, 0);
  if (total > 0 && total <= Number.MAX_SAFE_INTEGER) return total;
  throw new InputError(
    `${what} must be a length of time with a unit, such as 14d, 36h or 90m, not ${JSON.stringify(text.slice(0, 40))}.`,
  );
}

/** Many tools read a capital M as months. Sextant reads it as minutes, and says so. */
export function durationWarning(text: string, what = 'The duration'): string | undefined {
  const amount = /^\s*([\d.]{1,9})\s*M\s*$/.exec(text)?.[1];
  if (!Number(amount)) return undefined;
  const s = Number(amount) === 1 ? '' : 's';
  return `${what} ${amount}M means ${amount} minute${s}, not ${amount} month${s}: for that, write ${30 * Number(amount)}d.`;
}

/** Milliseconds since 1970 from an ISO 8601 date or time. Without a zone it is UTC, the same on every machine. */
export function parseInstant(text: string, what = 'The time'): number {
  // In a link, an unescaped plus sign arrives as a space.
  const [, day, clock = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(Z|UTC|[-+ ]\d\d:?\d\d)?)?$/.exec(
      text.trim().toUpperCase(),
    ) ?? [];
  const ms = Date.parse(`${day}T${clock}${zone.replace('UTC', 'Z').replace(' ', '+')}`);
  if (!Number.isNaN(ms) && new Date(`${day}T00:00Z`).toISOString().startsWith(day as string)) return ms;
  throw new InputError(
    `${what} must be an ISO time such as 2026-12-21T16:16:00Z, not ${JSON.stringify(text.slice(0, 40))}.`,
  );
}
