import { ethHex, type Hex } from '../../bytes.ts';
import { type Frame, quantity, word } from '../execution.ts';
import type { Meter } from '../meter.ts';
import type { Step, StepListener } from '../steps.ts';
import type { TracerConfig } from './options.ts';

export interface StructLog {
  readonly pc: number;
  readonly op: string;
  readonly gas: number;
  readonly gasCost: number;
  readonly depth: number;
  readonly error?: string;
  readonly stack?: readonly Hex[];
  readonly returnData?: Hex;
  readonly memory?: readonly Hex[];
  storage?: Readonly<Record<Hex, Hex>>;
  readonly refund?: number;
}

export interface OpcodeTrace {
  readonly gas: number;
  readonly failed: boolean;
  readonly returnValue: Hex;
  readonly structLogs: readonly StructLog[];
}

const ENTRY_BYTES = 200;
const ADVICE = ' Logging every opcode takes that: use callTracer, or give the logger a limit in bytes.';

function memoryWords({ state, memoryBytes }: Step): Hex[] {
  const memory = state.memory.read(0, memoryBytes, true);
  return Array.from({ length: memoryBytes / 32 }, (_, i) => ethHex(memory.subarray(32 * i, 32 * i + 32)));
}

/** go-ethereum's default tracer: one entry for each opcode. */
export class OpcodeLogger implements StepListener {
  readonly #config: TracerConfig<'structLogger'>;
  readonly #meter: Meter;
  readonly #logs: StructLog[] = [];
  readonly #storage = new Map<Hex, Record<Hex, Hex>>();
  #last: StructLog | undefined;
  /** The size of the entries as JSON, which is what `limit` counts. */
  #size = 0;

  constructor(config: TracerConfig<'structLogger'>, meter: Meter) {
    this.#config = config;
    this.#meter = meter;
  }

  step(step: Step): void {
    const { limit, disableStack, enableMemory, enableReturnData } = this.#config;
    this.#last = undefined;
    if (limit && this.#size > limit) return;
    const { state, error } = step;
    this.#last = {
      pc: step.pc,
      op: step.name,
      gas: Number(state.gasLeft),
      gasCost: Number(step.cost),
      depth: state.env.depth + 1,
      ...(error && { error }),
      ...(!disableStack && { stack: state.stack.getStack().map(quantity) }),
      ...(enableReturnData && state.returnBytes.length > 0 && { returnData: ethHex(state.returnBytes) }),
      ...(enableMemory && step.memoryBytes > 0 && { memory: memoryWords(step) }),
      ...(state.gasRefund > 0n && { refund: Number(state.gasRefund) }),
    };
    this.#count(this.#last);
    this.#logs.push(this.#last);
  }

  storage(address: Hex, slot: bigint, value: bigint): void {
    if (!this.#last || this.#config.disableStorage) return;
    const seen = { ...this.#storage.get(address), [word(slot)]: word(value) };
    this.#storage.set(address, seen);
    this.#last.storage = seen;
    this.#count(seen);
  }

  #count(value: object): void {
    const { length } = JSON.stringify(value);
    this.#size += length;
    this.#meter.allocate(ENTRY_BYTES + length, ADVICE);
  }

  result(root: Frame): OpcodeTrace {
    const failed = root.error !== undefined;
    return { gas: Number(root.gasUsed), failed, returnValue: ethHex(root.output), structLogs: this.#logs };
  }
}
