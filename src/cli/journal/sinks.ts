import { appendFileSync, closeSync, fstatSync, mkdirSync, openSync, readdirSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import type { NodeEvent } from '../../node/facade/basics.ts';
import type { JournalSink } from '../../node/facade/observing.ts';

/** How much of an ISO time names each period. */
const PERIOD_CHARS = { minute: 16, hour: 13, day: 10, never: 0 } as const;
export type Rotation = keyof typeof PERIOD_CHARS;
export const ROTATIONS = Object.keys(PERIOD_CHARS) as Rotation[];

/** A file that reaches this size is continued in another, so that `never` is bounded too. */
const MAX_FILE_BYTES = 32 * 2 ** 20;
const MAX_UNREAD_BYTES = 2 ** 20;
const FILE_NAME = /^sextant(?:\.(\d{4}(?:-\d\d){2,4}))?(?:\.(\d+))?\.jsonl$/;

/** Drops lines while nobody reads them, instead of holding them all. */
export function streamSink(stream: Writable): JournalSink {
  return {
    write(line) {
      if (stream.writableLength > MAX_UNREAD_BYTES) throw new Error('Nothing reads the console.');
      return new Promise((resolve, reject) => stream.write(line, (error) => (error ? reject(error) : resolve())));
    },
  };
}

export interface FileOptions {
  readonly folder: string;
  readonly rotation: Rotation;
  /** How many files stay, the current one among them. */
  readonly keep: number;
  readonly maxFileBytes?: number;
}

interface OpenFile {
  readonly descriptor: number;
  readonly period: string;
}

const nameOf = (period: string, part: number): string => ['sextant', period, part, 'jsonl'].filter(Boolean).join('.');

/** Writes each line at once, so that the lines before a crash are the ones that survive it. */
export class FileSink implements JournalSink {
  readonly #options: FileOptions;
  #file: OpenFile | undefined;

  constructor(options: FileOptions) {
    this.#options = options;
  }

  write(line: string, { at }: NodeEvent): void {
    const { rotation, maxFileBytes = MAX_FILE_BYTES } = this.#options;
    const period = new Date(at).toISOString().slice(0, PERIOD_CHARS[rotation]).replace(/[T:]/g, '-');
    try {
      // A file without a name was deleted by the operator.
      if (this.#file?.period !== period || !fstatSync(this.#file.descriptor).nlink) this.#open(period, 0);
      if (fstatSync((this.#file as OpenFile).descriptor).size >= maxFileBytes) this.#open(period, 1);
      appendFileSync((this.#file as OpenFile).descriptor, line);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    const file = this.#file;
    this.#file = undefined;
    if (file) closeSync(file.descriptor);
  }

  /** Opens the last file of `period`, or with `ahead` the one after it, and deletes the oldest. */
  #open(period: string, ahead: 0 | 1): void {
    const { folder, keep } = this.#options;
    this.close();
    mkdirSync(folder, { recursive: true });
    const files = readdirSync(folder)
      .flatMap((name) => {
        const match = FILE_NAME.exec(name);
        return match ? { name, period: match[1] ?? '', part: Number(match[2] ?? 0) } : [];
      })
      .sort((a, b) => b.period.localeCompare(a.period) || b.part - a.part);
    const current = nameOf(period, (files.find((file) => file.period === period)?.part ?? 0) + ahead);
    const descriptor = openSync(join(folder, current), 'a+');
    this.#file = { descriptor, period };

    // A line that a crash cut short must not swallow the next one.
    const { size } = fstatSync(descriptor);
    const last = Buffer.alloc(1);
    if (size && readSync(descriptor, last, 0, 1, size - 1) && last.toString() !== '\n')
      appendFileSync(descriptor, '\n');
    for (const { name } of files.filter((file) => file.name !== current).slice(keep - 1)) {
      rmSync(join(folder, name), { force: true });
    }
  }
}
