import { keyOf } from '../../../core/bytes.ts';
import type { BlockReport } from '../../../core/execution/job.ts';
import type { BlockGetter } from '../../../core/ipld.ts';
import { trackWhileHeld } from '../../platform/caches.ts';

/** Fixed, so that a checker of evidence forgets exactly what the exporter forgot. */
const MAX_BYTES = 8 * 2 ** 20;
const ENTRY_BYTES = 200;

/** The IPLD blocks that recent executions made. The next block reads mostly these, and so asks a source for few. */
export class MadeBlocks {
  readonly #chain: BlockGetter;
  readonly #blocks = new Map<string, Uint8Array>();
  #bytes = 0;
  readonly holder = trackWhileHeld({
    name: 'blocks made by re-execution',
    kind: 'cache',
    read: () => ({ bytes: this.#bytes, entries: this.#blocks.size }),
  });

  constructor(chain: BlockGetter) {
    this.#chain = chain;
  }

  readonly get: BlockGetter = async (cid) => this.#blocks.get(keyOf(cid.bytes)) ?? this.#chain(cid);

  /** Keeps all of these, and as many earlier ones as fit. */
  add(made: BlockReport['made']): void {
    for (const [key, bytes] of this.#blocks) {
      if (this.#bytes <= MAX_BYTES) break;
      this.#blocks.delete(key);
      this.#bytes -= ENTRY_BYTES + bytes.length;
    }
    for (const [cid, bytes] of made) {
      if (!this.#blocks.delete(keyOf(cid))) this.#bytes += ENTRY_BYTES + bytes.length;
      this.#blocks.set(keyOf(cid), bytes);
    }
  }
}
