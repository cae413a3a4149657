import { splitTime } from './protobuf.ts';
import type { Nanos } from './types.ts';

/** Go's zero time, the start of year 1. Absent votes carry it. */
export const ZERO_TIME: Nanos = -62_135_596_800_000_000_000n;
/** The end of year 9999, past which protobuf has no timestamps. */
export const LAST_TIME: Nanos = 253_402_300_799_999_999_999n;

export const nanosFromMs = (ms: number): Nanos => BigInt(Math.round(ms)) * 1_000_000n;
export const msFromNanos = (time: Nanos): number => Number(time / 1_000_000n);

const RFC_3339 = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(?:Z|([+-])(\d\d):(\d\d))$/;

/** Reads RFC 3339 exactly. Nodes drop the trailing zeros of the fraction. */
export function parseTime(text: string): Nanos | undefined {
  const [, whole, fraction = '', sign, hours = 0, minutes = 0] = RFC_3339.exec(text) ?? [];
  const ms = Date.parse(`${whole}Z`);
  // Date.parse rolls a day such as 30 February over into March.
  if (Number.isNaN(ms) || new Date(ms).toISOString().slice(0, 19) !== whole) return undefined;
  const offsetMs = (sign === '-' ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes));
  const time = nanosFromMs(ms - offsetMs) + BigInt(fraction.padEnd(9, '0'));
  return time >= ZERO_TIME && time <= LAST_TIME ? time : undefined;
}

/** RFC 3339 as CometBFT writes it. */
export function formatTime(time: Nanos): string {
  const [seconds, nanos] = splitTime(time);
  const fraction = `.${String(nanos).padStart(9, '0')}`.replace(/\.?0+$/, '');
  return `${new Date(seconds * 1000).toISOString().slice(0, 19)}${fraction}Z`;
}

/** To the second, for sentences. */
export const formatSecond = (time: Nanos): string => formatTime(time).replace(/\.\d+/, '');
