import { type BulkHasher, NODE_BYTES, requireWholeTrees } from '../../../core/bulk-hasher.ts';
import { Device } from './device.ts';

export interface GpuHasher extends BulkHasher {
  close(): void;
}

/** Input reaches the device this much at a time, far inside the limits that every WebGPU device has. */
const CHUNK_LEVELS = 19;
const CHUNK_BYTES = NODE_BYTES << CHUNK_LEVELS;
const CHUNK_MESSAGES = 65_536;
/** A message is one invocation's work. A longer one would hold up the rest, and could trip the driver's watchdog. */
const MAX_GPU_MESSAGE_BYTES = 65_536;

const wordsOf = (message: Uint8Array): number => Math.ceil(message.length / 4);

function pack(messages: readonly Uint8Array[]): [input: Uint8Array, spans: Uint32Array] {
  // One word more, because a buffer may not be empty.
  const input = new Uint8Array(4 * messages.reduce((words, message) => words + wordsOf(message), 1));
  const spans = new Uint32Array(2 * messages.length);
  let word = 0;
  messages.forEach((message, i) => {
    input.set(message, 4 * word);
    spans[2 * i] = word;
    spans[2 * i + 1] = message.length;
    word += wordsOf(message);
  });
  return [input, spans];
}

/** The places of the messages that go to the device, in groups that fit a chunk, and of those too long for it. */
function share(messages: readonly Uint8Array[]): { chunks: number[][]; long: number[] } {
  const chunks: number[][] = [];
  const long: number[] = [];
  let room = -1;
  for (const [place, { length }] of messages.entries()) {
    if (length > MAX_GPU_MESSAGE_BYTES) {
      long.push(place);
      continue;
    }
    if (length > room || chunks.at(-1)?.length === CHUNK_MESSAGES) {
      chunks.push([]);
      room = CHUNK_BYTES;
    }
    chunks.at(-1)?.push(place);
    room -= length;
  }
  return { chunks, long };
}

/** `cpu` hashes the messages that are too long for one invocation. */
export async function openGpuHasher(adapter: GPUAdapter, cpu: BulkHasher): Promise<GpuHasher> {
  const device = await Device.open(adapter);

  async function sha256Tree(nodes: Uint8Array, levels: number, truncate = false): Promise<Uint8Array> {
    requireWholeTrees(nodes, levels);
    if (levels === 0) return nodes.slice();
    if (levels > CHUNK_LEVELS) {
      return sha256Tree(await sha256Tree(nodes, CHUNK_LEVELS, truncate), levels - CHUNK_LEVELS, truncate);
    }
    const shader = truncate ? 'truncatedPairs' : 'pairs';
    const above = new Uint8Array(nodes.length / 2 ** levels);
    for (let at = 0; at < nodes.length; at += CHUNK_BYTES) {
      const chunk = nodes.subarray(at, at + CHUNK_BYTES);
      const count = chunk.length / NODE_BYTES;
      const passes = Array.from({ length: levels }, (_, level) => ({ shader, digests: count >> (level + 1) }) as const);
      above.set(await device.run(passes, chunk), at / 2 ** levels);
    }
    return above;
  }

  async function hashEach(shader: 'sha256' | 'blake2b256', messages: readonly Uint8Array[]): Promise<Uint8Array> {
    const all = new Uint8Array(NODE_BYTES * messages.length);
    const { chunks, long } = share(messages);
    for (const places of [...chunks, long]) {
      const some = places.map((place) => messages[place] as Uint8Array);
      const digests = await (places === long
        ? cpu[shader](some)
        : device.run([{ shader, digests: some.length }], ...pack(some)));
      places.forEach((place, i) => {
        all.set(digests.subarray(NODE_BYTES * i, NODE_BYTES * (i + 1)), NODE_BYTES * place);
      });
    }
    return all;
  }

  return {
    sha256Tree,
    sha256: (messages) => hashEach('sha256', messages),
    blake2b256: (messages) => hashEach('blake2b256', messages),
    close: () => device.close(),
  };
}
