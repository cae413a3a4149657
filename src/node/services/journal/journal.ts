import type { NodeEvent } from '../../platform/events.ts';
import { type TaggedEvent, toLine } from './entry.ts';
import { type JournalFilter, passes } from './filter.ts';

/** Somewhere that lines go. It may throw, or reject when it later turns out that a line was lost. */
export interface JournalSink {
  write(line: string, event: NodeEvent): void | Promise<void>;
}

/** Hears of each event that could not be recorded. */
export type OnTracingError = (event: string, error: unknown) => void;

/** A listener for the event stream that writes what passes `filter`, and never throws. */
export function journalTo(
  sink: JournalSink,
  filter: JournalFilter,
  onError: OnTracingError,
): (event: TaggedEvent) => void {
  return (event) => {
    try {
      if (!passes(filter, event.level, event.name)) return;
      sink.write(toLine(event), event)?.catch((error) => onError(event.name, error));
    } catch (error) {
      onError(event.name, error);
    }
  };
}
