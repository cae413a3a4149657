export { formatUnits } from '../../core/units.ts';

/** Numbers are spelled one way in every locale, so that a value reads the same wherever it is pasted. */
export const formatCount = (value: number | bigint): string =>
  // `toLocaleString` is slow, and a view that follows a chain spells hundreds of numbers for each block.
  typeof value === 'bigint' || Number.isSafeInteger(value)
    ? `${value}`.replace(/\B(?=(\d{3})+$)/g, ',')
    : value.toLocaleString('en-US');

export const plural = (count: number, one: string, many = `${one}s`): string =>
  `${formatCount(count)} ${count === 1 ? one : many}`;

const SPANS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
  ['s', 1],
] as const;

/** At most two units: `340 ms`, `4.2 s`, `3 min 20 s`, `13 d 4 h`. */
export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.max(0, Math.round(ms))} ms`;
  if (ms < 10_000) return `${Number((ms / 1000).toFixed(1))} s`;
  const seconds = Math.floor(ms / 1000);
  const at = SPANS.findIndex(([, size]) => seconds >= size);
  const [major, minor] = [SPANS[at], SPANS[at + 1]];
  if (!major) return '–';
  const rest = minor ? Math.floor((seconds % major[1]) / minor[1]) : 0;
  return `${formatCount(Math.floor(seconds / major[1]))} ${major[0]}${rest ? ` ${rest} ${minor?.[0]}` : ''}`;
}

export function formatAge(time: number, now: number): string {
  const seconds = Math.trunc((now - time) / 1000);
  if (seconds === 0) return 'just now';
  return seconds > 0 ? `${formatDuration(seconds * 1000)} ago` : `in ${formatDuration(-seconds * 1000)}`;
}

export function formatBytes(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, Math.abs(bytes))) / 10));
  const value = bytes / 1024 ** power;
  return `${value.toFixed(power > 0 && Math.abs(value) < 100 ? 1 : 0)} ${units[power]}`;
}

/** Milliseconds from either milliseconds or a header's nanoseconds. */
export const toMillis = (time: number | bigint): number =>
  typeof time === 'bigint' ? Number(time / 1_000_000n) : time;

export function formatTime(time: number | bigint): string {
  const date = new Date(toMillis(time));
  return Number.isNaN(date.getTime()) ? 'no valid time' : `${date.toISOString().slice(0, -5).replace('T', ' ')} UTC`;
}

export function shorten(text: string, head = 8, tail = 6): string {
  return text.length > head + tail + 2 ? `${text.slice(0, head)}…${text.slice(-tail)}` : text;
}
