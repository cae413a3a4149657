/**
 * One instance of an actor's code, which serves one frame after another. The FVM makes a new one for
 * each frame, but a browser refuses a new memory once about a hundred are alive.
 *
 * A memory cannot shrink, so the size that the actor sees is kept in a global. An actor that reaches
 * beyond it, into room left by an earlier frame, does not trap as it would in the FVM.
 */
import type { Frame } from '../kernel/frame.ts';
import { type ActorMemory, PAGE_BYTES } from '../kernel/memory.ts';
import type { Syscall } from '../kernel/syscalls/syscall.ts';
import { SYSCALLS } from '../kernel/syscalls/table.ts';
import { finish, finishNow, type Task, waitFor } from '../kernel/task.ts';
import { HOST } from './additions.ts';
import type { Compiled } from './compile.ts';
import { type Global, type HostFunction, type LinearMemory, wasm } from './runtime.ts';

/** All that a frame can have changed. */
export interface Image {
  readonly memory: Uint8Array;
  readonly globals: readonly (number | bigint)[];
}

/** Ten million instructions, after which the host looks at the clock. */
const FUEL = 40_000_000_000n;

export class Instance implements ActorMemory {
  /** The image of a frame that has not begun. */
  readonly fresh: Image;
  readonly #suspends: boolean;
  readonly #invoke: (params: number) => number | Promise<number>;
  readonly #memory: LinearMemory;
  readonly #globals: readonly Global[];
  readonly #fuel: Global<bigint>;
  readonly #pages: Global<number>;
  #view: Uint8Array = new Uint8Array(0);
  #frame: Frame | undefined;
  /** What the fuel was last filled to. */
  #filled = 0n;

  constructor({ module, imports, footprint }: Compiled, suspends: boolean) {
    this.#suspends = suspends;
    const host: Record<string, Record<string, object>> = {
      [HOST]: { refuel: this.#refueller(), grow: (pages: number) => this.#grow(pages >>> 0) },
    };
    for (const { module: group, name } of imports) {
      host[group] = { ...host[group], [name]: this.#bind(SYSCALLS.get(`${group}.${name}`) as Syscall) };
    }
    const { invoke, memory, ...globals } = new wasm.Instance(module, host).exports;
    this.#invoke = suspends ? wasm.promising(invoke as HostFunction) : (invoke as (params: number) => number);
    this.#memory = memory as LinearMemory;
    this.#globals = Object.values(globals) as Global[];
    this.#fuel = globals.fuel as Global<bigint>;
    this.#pages = globals.pages as Global<number>;
    this.#resize(footprint.pages);
    this.fresh = this.save();
  }

  get bytes(): Uint8Array {
    return this.#view;
  }

  /** What it holds on to, whatever the frame sees. */
  get capacity(): number {
    return this.#memory.buffer.byteLength;
  }

  save(): Image {
    return { memory: this.#view.slice(), globals: this.#globals.map(({ value }) => value) };
  }

  restore({ memory, globals }: Image): void {
    for (const [i, global] of this.#globals.entries()) global.value = globals[i] as number | bigint;
    this.#resize(memory.length / PAGE_BYTES).set(memory);
  }

  /** Runs a frame on the memory and globals as they are, and gives what `invoke` returns. */
  *run(frame: Frame, params: number): Task<number> {
    const beneath = this.#frame;
    this.#frame = frame;
    frame.memory.attach(this);
    this.#fill();
    try {
      // Entering from a fresh stack is what lets calls nest as deep as the FVM allows.
      const enter = async (): Promise<number> => this.#invoke(await params);
      const returned = this.#suspends ? yield* waitFor(enter) : (this.#invoke(params) as number);
      this.#settle();
      return returned >>> 0;
    } catch (error) {
      if (error instanceof wasm.RuntimeError) this.#settle();
      throw error;
    } finally {
      this.#frame = beneath;
    }
  }

  #resize(pages: number): Uint8Array {
    const lacking = pages - this.capacity / PAGE_BYTES;
    if (lacking > 0) this.#memory.grow(lacking);
    this.#pages.value = pages;
    this.#view = new Uint8Array(this.#memory.buffer, 0, pages * PAGE_BYTES);
    return this.#view;
  }

  #grow(more: number): number {
    const [pages, usedBefore] = [this.#pages.value, this.capacity];
    if (!(this.#frame as Frame).mayGrow(pages, more)) return -1;
    this.#resize(pages + more).fill(0, pages * PAGE_BYTES, usedBefore);
    return pages;
  }

  /** Tells the kernel what the code has used since the fuel was filled. */
  #settle(): Frame {
    const frame = this.#frame as Frame;
    frame.spend(this.#filled - this.#fuel.value);
    return frame;
  }

  #fill(): void {
    const { left } = (this.#frame as Frame).gas;
    this.#filled = left < FUEL ? left : FUEL;
    this.#fuel.value = this.#filled;
  }

  #refueller(): object {
    const refuel = (): Promise<void> | undefined => {
      const frame = this.#settle();
      this.#fill();
      return frame.calls.budget.check(true);
    };
    // Code that cannot be suspended cannot give way. It still stops at the time limit.
    return this.#suspends ? new wasm.Suspending(refuel) : () => void refuel()?.catch(() => {});
  }

  #bind(syscall: Syscall): object {
    const call = (args: (number | bigint)[]): Task<number> => this.#syscall(syscall, args);
    return this.#suspends && syscall.waits
      ? new wasm.Suspending((...args: (number | bigint)[]) => finish(call(args)))
      : (...args: (number | bigint)[]) => finishNow(call(args));
  }

  *#syscall(syscall: Syscall, args: (number | bigint)[]): Task<number> {
    const errno = yield* this.#settle().syscall(syscall, args);
    this.#fill();
    return errno;
  }
}
