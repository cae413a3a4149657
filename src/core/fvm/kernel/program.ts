/** What the kernel needs from whatever runs an actor's code. */
import type { CID } from 'multiformats/cid';
import type { Frame } from './frame.ts';
import type { Task } from './task.ts';

export interface Footprint {
  /** Of memory, at the start. */
  readonly pages: number;
  readonly maxPages?: number | undefined;
  readonly tableEntries: number;
  /** The FVM charges for a table only then. */
  readonly exportsTable: boolean;
}

export interface Program {
  readonly footprint: Footprint;
  /** Takes the handle of the parameters and gives that of the result, or throws an `ActorExit`. */
  run(frame: Frame, params: number): Task<number>;
}

export interface Engine {
  load(code: CID): Task<Program>;
}

/** Keeps a job within its limits. Both methods throw a verdict at a limit. */
export interface Budget {
  /** A negative amount gives memory back. */
  allocate(bytes: number): void;
  /** Gives a promise to wait for when other work should have a turn. It rejects if the job is cancelled. */
  check(afterSlowWork: true): Promise<void> | undefined;
}
