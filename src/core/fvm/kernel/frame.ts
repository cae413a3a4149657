/** One invocation of an actor: who called it, the blocks that it holds, and the way into the kernel. */
import type { CallManager } from './call-manager.ts';
import { Errno, fail, SyscallError } from './errors.ts';
import type { GasTracker } from './gas.ts';
import { type Field, Memory, PAGE_BYTES, writeFields } from './memory.ts';
import { PRICES } from './prices.ts';
import type { Syscall } from './syscalls/syscall.ts';
import type { Task } from './task.ts';

export const MAX_FRAME_PAGES = (512 * 2 ** 20) / PAGE_BYTES;
/** About what a handle takes beside its bytes. */
const HANDLE_BYTES = 128;

export interface Block {
  readonly codec: number;
  readonly data: Uint8Array;
  /** The keys of the CIDs in it. */
  readonly links: readonly string[];
}

export interface Invocation {
  readonly caller: bigint;
  readonly receiver: bigint;
  readonly method: bigint;
  readonly params: Block | undefined;
  readonly value: bigint;
  readonly readOnly: boolean;
}

export class Frame {
  readonly calls: CallManager;
  readonly gas: GasTracker;
  readonly invocation: Invocation;
  readonly memory = new Memory();
  /** The keys of the CIDs that it may open or link to. */
  readonly reachable = new Set<string>();
  readonly #blocks: Block[] = [];
  readonly #maxPages: number;
  /** Milligas that the code has used since the FVM would last have set its counter. */
  #counted = 0n;
  #owed = 0n;

  constructor(calls: CallManager, invocation: Invocation, maxPages = Number.POSITIVE_INFINITY) {
    this.calls = calls;
    this.gas = calls.gas;
    this.invocation = invocation;
    this.#maxPages = maxPages;
  }

  /** Gives the block a handle, and makes its links reachable. */
  hold(block: Block): number {
    this.calls.retain(HANDLE_BYTES);
    for (const link of block.links) this.reachable.add(link);
    return this.#blocks.push(block);
  }

  held(handle: number): Block | undefined {
    return this.#blocks[handle - 1];
  }

  block(handle: number): Block {
    return this.held(handle) ?? fail('invalidHandle');
  }

  requireWritable(): void {
    if (this.invocation.readOnly) fail('readOnly');
  }

  /** Pays for instructions that have run. */
  spend(milligas: bigint): void {
    const owed = this.#owed;
    this.#owed = 0n;
    this.#counted += milligas;
    this.gas.charge(milligas + owed);
  }

  /** Growth that only the frame's own limit refuses still counts against that of the call stack. */
  mayGrow(pages: number, more: number): boolean {
    if (pages + more > this.#maxPages || !this.calls.claimMemory(more * PAGE_BYTES)) return false;
    if (pages + more > MAX_FRAME_PAGES) return false;
    this.calls.occupy(more * PAGE_BYTES);
    return true;
  }

  /** Takes the arguments as WebAssembly passes them, and gives the error number (`syscalls/linker.rs`). */
  *syscall({ returns, waits, run }: Syscall, signed: readonly (number | bigint)[]): Task<number> {
    this.gas.charge(PRICES.syscall);
    const args = signed.map((arg) => (typeof arg === 'bigint' ? BigInt.asUintN(64, arg) : arg >>> 0));
    const resultAt = returns ? (args.shift() as number) : 0;
    const resultSize = returns?.reduce((sum, size) => sum + size) ?? 0;
    if (!this.memory.holds(resultAt, resultSize)) {
      // The FVM leaves here without setting the counter, and so charges for the same instructions again.
      this.#owed = this.#counted;
      return Errno.illegalArgument;
    }
    this.#counted = 0n;
    try {
      const outcome = run(this, ...(args as never[]));
      const fields = (waits ? yield* outcome as Task<unknown> : outcome) as Field | Field[];
      if (returns) writeFields(this.memory.range(resultAt, resultSize), returns, [fields].flat());
      return 0;
    } catch (error) {
      if (error instanceof SyscallError) return Errno[error.cause];
      throw error;
    }
  }
}
