/** An event as the journal keeps it: one line of JSON. */
import type { Level, NodeEvent } from '../../platform/events.ts';

export const LEVELS = ['debug', 'info', 'warn', 'error'] as const satisfies readonly Level[];

const LINE_VERSION = 1;
const MAX_MESSAGE_CHARS = 1000;
const MAX_DATA_CHARS = 3000;

/** Where one journal serves several networks, the one that a line is about. */
export interface NetworkTag {
  readonly network: string;
  /** What that network is verified from. Two networks may have one name, but not this. */
  readonly anchor: string;
}

export interface JournalEntry extends Partial<NetworkTag> {
  /** ISO 8601, UTC. */
  readonly time: string;
  readonly level: Level;
  readonly event: string;
  readonly chain?: string;
  readonly message: string;
}

/** What JSON leaves as it is, but a terminal would obey or a reader of lines would split at. */
const UNSAFE = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

export type TaggedEvent = NodeEvent & { readonly tag?: NetworkTag };

export function toEntry({ at, level, name, tag, chain, message }: TaggedEvent): JournalEntry {
  const short = message.length > MAX_MESSAGE_CHARS ? `${message.slice(0, MAX_MESSAGE_CHARS)}…` : message;
  return { time: new Date(at).toISOString(), level, event: name, ...tag, chain, message: short };
}

/** Ends with a line feed. It throws if the event's data is not JSON. */
export function toLine(event: TaggedEvent): string {
  const fits = JSON.stringify(event.data).length <= MAX_DATA_CHARS;
  const json = JSON.stringify({ v: LINE_VERSION, ...toEntry(event), data: fits ? event.data : { omitted: true } });
  return `${json.replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)}\n`;
}

/** `undefined` for a line that was cut short, or that a later version wrote. */
export function parseLine(line: string): JournalEntry | undefined {
  try {
    const { v, time, level, event, network, anchor, chain, message } = JSON.parse(line);
    const isText = [time, event, network ?? '', anchor ?? '', chain ?? '', message].every(
      (field) => typeof field === 'string',
    );
    const isWhole = v === LINE_VERSION && isText && LEVELS.includes(level);
    return isWhole ? { time, level, event, ...(anchor && { network, anchor }), chain, message } : undefined;
  } catch {
    return undefined;
  }
}
