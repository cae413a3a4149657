/**
 * Stands in for the actors of the demo's chains, whose code the project does not hold. A transcript lists
 * what each frame asked of the kernel and what it got, so the kernel is checked at every syscall.
 */
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { CID } from 'multiformats/cid';
import { createExecutionRunner } from '../../../src/core/execution/run.ts';
import { BlockStore } from '../../../src/core/fvm/kernel/block-store.ts';
import type { Frame } from '../../../src/core/fvm/kernel/frame.ts';
import { PAGE_BYTES } from '../../../src/core/fvm/kernel/memory.ts';
import type { Engine } from '../../../src/core/fvm/kernel/program.ts';
import { SYSCALLS } from '../../../src/core/fvm/kernel/syscalls/table.ts';
import { waitFor } from '../../../src/core/fvm/kernel/task.ts';
import { unverified } from '../../../src/core/verdict.ts';
import type { DemoName } from '../demo.ts';

interface Step {
  name: string;
  /** A string is a 64-bit number. */
  args: (number | string)[];
  /** Milligas that the code used before it. */
  spent: number;
  pages: number;
  write: [at: number, hex: string][];
  errno: number;
  /** The SHA-256 of these ranges afterwards begins with `digest`. */
  read?: [at: number, length: number][];
  digest?: string;
}

interface RecordedFrame {
  pages: number;
  steps: Step[];
  spent: number;
  returns: number;
}

/** The first line gives the sizes of withheld blocks. Each other holds one block's frames, in order of entry. */
export function transcriptOf(name: DemoName) {
  const file = readFileSync(new URL(`../../fixtures/transcripts/${name}.jsonl.gz`, import.meta.url));
  const [first, ...lines] = gunzipSync(file).toString().trimEnd().split('\n');
  const sizes: Record<string, number> = JSON.parse(first!).sizes;
  return { sizes, lines: new Map(lines.map((line) => [Number(/\d+/.exec(line)![0]), line])) };
}

/** One for each depth of the call stack. */
const memories: Buffer[] = [];

function* play({ steps, spent, returns }: RecordedFrame, frame: Frame) {
  const size = Math.max(0, ...steps.map(({ pages }) => pages)) * PAGE_BYTES;
  const { depth } = frame.calls;
  if (!memories[depth] || memories[depth].length < size) memories[depth] = Buffer.alloc(size);
  const memory = memories[depth];
  frame.memory.attach({ bytes: new Uint8Array(memory.buffer, 0, size) });
  for (const step of steps) {
    frame.spend(BigInt(step.spent));
    for (const [at, hex] of step.write) memory.write(hex, at, 'hex');
    const args = step.args.map((arg) => (typeof arg === 'string' ? BigInt(arg) : arg));
    const errno = yield* frame.syscall(SYSCALLS.get(step.name)!, args);
    const read = Buffer.concat((step.read ?? []).map(([at, length]) => memory.subarray(at, at + length)));
    if (errno !== step.errno || !hash('sha256', read).startsWith(step.digest ?? '')) {
      throw unverified('execution-mismatch', `The kernel answers ${step.name} otherwise than the transcript says.`);
    }
  }
  frame.spend(BigInt(spent));
  return returns;
}

/** Zeros of the right size cost what the withheld code of a contract costs. No hash could pass them. */
function serveZeros(store: BlockStore, sizes: Record<string, number>) {
  store.open = function* (cid) {
    const size = cid[1] === 0x55 ? sizes[CID.decode(cid).toString()] : undefined;
    return size === undefined ? yield* BlockStore.prototype.open.call(store, cid) : new Uint8Array(size);
  };
}

export function transcriptRunner({ sizes, lines }: ReturnType<typeof transcriptOf>) {
  const engineOf = (height: number): Engine => {
    const frames: RecordedFrame[] = JSON.parse(lines.get(height)!).frames;
    return {
      *load() {
        const recorded = yield* waitFor(async () => frames.shift()!);
        return {
          footprint: { pages: recorded.pages, tableEntries: 0, exportsTable: false },
          run(frame) {
            serveZeros(frame.calls.environment.store, sizes);
            return play(recorded, frame);
          },
        };
      },
    };
  };
  return createExecutionRunner(
    () => performance.now(),
    (_, { block }) => engineOf(block.height),
  );
}
