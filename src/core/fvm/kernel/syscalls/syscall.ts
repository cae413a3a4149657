import type { Frame } from '../frame.ts';
import type { Field } from '../memory.ts';
import type { Task } from '../task.ts';

// biome-ignore lint/suspicious/noConfusingVoidType: many syscalls return nothing.
type Result = Field | readonly Field[] | void;

/** The order of its checks and charges is the FVM's, since it decides which error an actor sees and what that costs. */
export type Syscall = {
  /** `i` for each 32-bit argument, which arrives as an unsigned number, and `I` for each of 64 bits, a bigint. */
  readonly params: string;
  /** The size of each field of its result. If it has one, the actor first passes the place for it. */
  readonly returns?: readonly number[];
} & (
  | { readonly waits?: undefined; readonly run: (frame: Frame, ...args: never[]) => Result }
  | { readonly waits: true; readonly run: (frame: Frame, ...args: never[]) => Task<Result> }
);

export type Syscalls = Readonly<Record<string, Syscall>>;
