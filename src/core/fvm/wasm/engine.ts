/** Runs actors as WebAssembly. */

import type { CID } from 'multiformats/cid';
import { keyOf } from '../../bytes.ts';
import { ActorExit, ExitCode, FatalError, limitReached } from '../kernel/errors.ts';
import type { Frame } from '../kernel/frame.ts';
import type { Engine, Program } from '../kernel/program.ts';
import { remembered, type Task } from '../kernel/task.ts';
import { type Compiled, compile } from './compile.ts';
import { Instance } from './instance.ts';
import { canSuspend, wasm } from './runtime.ts';

const MAX_CODES = 24;
/** Past this many of one code on the call stack, a frame borrows the instance of one beneath it. */
const MAX_INSTANCES = 3;
const MAX_IDLE_BYTES = 8 * 2 ** 20;
/** Without JSPI all frames share one stack, which a browser's worker fills at about 170. */
const MAX_UNSUSPENDED_DEPTH = 100;

interface Code extends Compiled {
  readonly idle: Instance[];
}

/** Compiled actors and their idle instances. Many jobs may share one, even at once. */
export class CodeCache {
  /** Whether an actor waits for a missing block. Otherwise its message starts again once the block is here. */
  readonly suspends: boolean;
  /** The most recently used comes last. */
  readonly #codes = new Map<string, Code>();

  constructor(suspends: boolean = canSuspend) {
    this.suspends = suspends;
  }

  async load(cid: CID, source: CodeSource): Promise<Code> {
    const key = keyOf(cid.bytes);
    const known = this.#codes.get(key);
    if (known) await source.confirm?.(cid);
    const code = known ?? { ...(await compile(await source.fetch(cid))), idle: [] };
    this.#codes.delete(key);
    this.#codes.set(key, code);
    for (const oldest of [...this.#codes.keys()].slice(0, -MAX_CODES)) this.#codes.delete(oldest);
    return code;
  }
}

export interface CodeSource {
  /** The code, hashed against its CID. */
  fetch(cid: CID): Promise<Uint8Array>;
  /** Hears of code that is needed and already compiled. It may reject as `fetch` would. */
  confirm?(cid: CID): Promise<void>;
}

function programOf(code: Code, suspends: boolean): Program {
  /** The instances of this code's frames, outermost first. */
  const running: Instance[] = [];

  function* runOnOwn(frame: Frame, params: number): Task<number> {
    const instance = code.idle.pop() ?? new Instance(code, suspends);
    try {
      return yield* runOn(instance, frame, params);
    } finally {
      if (code.idle.length < MAX_INSTANCES && instance.capacity <= MAX_IDLE_BYTES) code.idle.push(instance);
    }
  }

  function* runOnBorrowed(frame: Frame, params: number): Task<number> {
    const instance = running.at(-1) as Instance;
    const beneath = instance.save();
    try {
      return yield* runOn(instance, frame, params);
    } finally {
      instance.restore(beneath);
    }
  }

  function* runOn(instance: Instance, frame: Frame, params: number): Task<number> {
    instance.restore(instance.fresh);
    running.push(instance);
    try {
      return yield* instance.run(frame, params);
    } finally {
      running.pop();
    }
  }

  return {
    footprint: code.footprint,
    *run(frame, params) {
      if (!code.links) throw new FatalError('the actor imports a syscall that Fendermint does not have');
      if (!suspends && frame.calls.depth > MAX_UNSUSPENDED_DEPTH) {
        throw limitReached(`calls nest deeper than ${MAX_UNSUSPENDED_DEPTH}, which needs a runtime with JSPI`);
      }
      try {
        return yield* (running.length < MAX_INSTANCES ? runOnOwn : runOnBorrowed)(frame, params);
      } catch (error) {
        throw error instanceof wasm.RuntimeError ? new ActorExit(ExitCode.illegalInstruction, 0) : error;
      }
    },
  };
}

/** An engine for one job, whose messages run one at a time. */
export function wasmEngine(cache: CodeCache, source: CodeSource): Engine {
  const programs = new Map<string, Program>();
  return {
    load: (cid) =>
      remembered(programs, keyOf(cid.bytes), async () => programOf(await cache.load(cid, source), cache.suspends)),
  };
}
