import type { Level } from '../../platform/events.ts';
import { LEVELS } from './entry.ts';

/** An event must pass every part that is given. An empty list lets all through. */
export interface JournalFilter {
  /** The least severe level to keep. */
  readonly level: Level;
  /** What comes before the dot in an event's name. */
  readonly domains?: readonly string[];
  readonly events?: readonly string[];
}

export const domainOf = (event: string): string => event.split('.', 1)[0] as string;

export function passes({ level, domains, events }: JournalFilter, eventLevel: Level, event: string): boolean {
  return (
    LEVELS.indexOf(eventLevel) >= LEVELS.indexOf(level) &&
    (!domains?.length || domains.includes(domainOf(event))) &&
    (!events?.length || events.includes(event))
  );
}
