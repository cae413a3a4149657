import { utf8ToBytes } from '../../../core/bytes.ts';
import type { Database } from '../../client/store/database.ts';
import { trackMemory } from '../../platform/caches.ts';
import { wallClock } from '../../platform/clock.ts';
import type { Level, NodeEvent } from '../../platform/events.ts';
import { type JournalEntry, LEVELS, parseLine, toEntry } from './entry.ts';
import type { JournalSink } from './journal.ts';

/** Each level has its own room, so that a flood of routine lines does not push a warning out. */
const KEPT: Readonly<Record<Level, number>> = { debug: 300, info: 700, warn: 300, error: 100 };
const ENTRY_OVERHEAD_BYTES = 200;
const PAGE_CHARS = 24_000;
const SAVE_AFTER_MS = 5000;
/** Full pages that may wait for a slow database. */
const MAX_SAVING = 8;

interface Page {
  readonly name: string;
  text: string;
  /** Settles when the lines added since the last save are stored, or lost. */
  saved?: { readonly promise: Promise<void>; readonly settle: (outcome: Promise<void>) => void };
}

const newPage = (): Page => ({ name: `${wallClock()} ${Math.random()}`, text: '' });

/**
 * The page's journal: its latest entries in memory, and all but debug lines in the database, whose
 * oldest pages are pruned.
 */
export class StoredJournal implements JournalSink {
  readonly #database: Database;
  readonly #recent: Record<Level, JournalEntry[]> = { debug: [], info: [], warn: [], error: [] };
  readonly #untrack = trackMemory({
    name: 'Journal',
    kind: 'queue',
    read: () => {
      const entries = Object.values(this.#recent).flat();
      return {
        entries: entries.length,
        maxEntries: Object.values(KEPT).reduce((sum, count) => sum + count),
        bytes: entries.reduce((sum, { message }) => sum + message.length + ENTRY_OVERHEAD_BYTES, 0),
      };
    },
  });
  #page = newPage();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #saving = 0;
  #began = new Date(wallClock()).toISOString();
  #restored: Promise<void> | undefined;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Takes in, once, what earlier visits and other tabs stored before this journal began. */
  restore(): Promise<void> {
    this.#restored ??= this.#readBack();
    return this.#restored;
  }

  async #readBack(): Promise<void> {
    const room = (level: Level): number => KEPT[level] - this.#recent[level].length;
    for (const page of await this.#database.logPages()) {
      const entries = new TextDecoder().decode(page).split('\n').map(parseLine).reverse();
      for (const entry of entries) {
        if (entry && entry.time < this.#began && room(entry.level) > 0) this.#recent[entry.level].unshift(entry);
      }
    }
  }

  write(line: string, event: NodeEvent): Promise<void> | undefined {
    const recent = this.#recent[event.level];
    const entry = toEntry(event);
    if (entry.time < this.#began) this.#began = entry.time;
    if (recent.push(entry) > KEPT[event.level]) recent.shift();
    if (event.level === 'debug') return undefined;
    if (this.#saving >= MAX_SAVING) throw new Error('The database does not keep up with the journal.');

    const page = this.#page;
    page.text += line;
    if (!page.saved) {
      let settle: (outcome: Promise<void>) => void = () => undefined;
      const promise = new Promise<void>((resolve) => {
        settle = resolve;
      });
      page.saved = { promise, settle };
      this.#timer = setTimeout(() => void this.save(), SAVE_AFTER_MS);
    }
    const { promise } = page.saved;
    if (page.text.length >= PAGE_CHARS) {
      void this.save();
      this.#page = newPage();
    }
    return promise;
  }

  /** The newest first. */
  entries(): JournalEntry[] {
    return LEVELS.flatMap((level) => this.#recent[level])
      .reverse()
      .sort((a, b) => (a.time < b.time ? 1 : a.time > b.time ? -1 : 0));
  }

  /** Every stored line, the oldest page first. */
  async text(): Promise<string> {
    await this.save();
    const pages = await this.#database.logPages();
    return pages.reduceRight((text, page) => text + new TextDecoder().decode(page), '');
  }

  /** Stores the lines that are waiting. A failure is told to their writers. */
  async save(): Promise<void> {
    const { name, text, saved } = this.#page;
    if (!saved) return;
    clearTimeout(this.#timer);
    this.#page.saved = undefined;
    this.#saving++;
    const writing = this.#database.putLogPage(name, utf8ToBytes(text)).finally(() => this.#saving--);
    saved.settle(writing.then((kept) => (kept ? undefined : Promise.reject(new Error('The journal was not saved.')))));
    await writing;
  }

  async close(): Promise<void> {
    this.#untrack();
    await this.save();
  }
}
