import type { Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import { InputError, unavailable } from '../../../core/verdict.ts';
import type { LightNode } from '../../client/light-node.ts';
import { findBlock } from '../../prove/explorer/search.ts';
import { verdictError } from './errors.ts';
import { bytesParam, isAbsent, objectParam, quantityParam } from './params.ts';

/** What all the requests to one provider share. */
export interface ProviderNodes {
  readonly node: LightNode;
  readonly allowUnverified: boolean;
  /** The newest block whose results and state are provable: the one below the tip. */
  latest(): Promise<number>;
  /** The newest parent-final block, where a parent is set. */
  readonly parentFinal?: () => Promise<Reading<number>>;
}

export type Method = (context: RequestContext, params: readonly unknown[]) => Promise<unknown>;

/** One request. It notes the first thing that was let through without proof. */
export class RequestContext {
  readonly node: LightNode;
  readonly signal: AbortSignal;
  doubt: Failure | undefined;
  readonly #backend: ProviderNodes;
  #latest: Promise<number> | undefined;

  constructor(backend: ProviderNodes, signal: AbortSignal) {
    this.#backend = backend;
    this.node = backend.node;
    this.signal = signal;
  }

  /** Returns only if the caller opted in to unproven answers. A lie is never let through. */
  tolerate({ verdict, reason, message, source }: Failure): void {
    const failure = { verdict, reason, message, source };
    if (!this.#backend.allowUnverified || verdict === 'refuted') throw verdictError(failure);
    this.doubt ??= failure;
  }

  accept<T>(reading: Reading<T>): T {
    if (reading.verdict !== 'verified') this.tolerate(reading);
    return reading.value;
  }

  /** The same throughout one request. */
  latest(): Promise<number> {
    this.#latest ??= this.#backend.latest();
    return this.#latest;
  }

  async #finalized(): Promise<number> {
    const latest = await this.latest();
    if (!this.#backend.parentFinal) return latest;
    const height = this.accept(await this.#backend.parentFinal());
    if (!height) throw unavailable('not-parent-final', 'No block of the subnet is final on its parent yet.');
    return height;
  }

  /** The height that a number, a tag, a block hash or an EIP-1898 object names. It may be 0, or in the future. */
  async height(block: unknown): Promise<number> {
    if (typeof block === 'object' && block !== null) {
      const { blockHash, blockNumber } = objectParam(block, 'The block');
      if (isAbsent(blockHash) === isAbsent(blockNumber))
        throw new InputError('Name a block by either blockHash or blockNumber.');
      return isAbsent(blockHash) ? this.#heightOfTag(blockNumber) : this.heightOfHash(blockHash);
    }
    return typeof block === 'string' && block.length === 66 ? this.heightOfHash(block) : this.#heightOfTag(block);
  }

  async heightOfHash(hash: unknown): Promise<number> {
    return (await findBlock(this.node, bytesParam(hash, 'The block hash', 32))).value.header.height;
  }

  async #heightOfTag(block: unknown): Promise<number> {
    switch (typeof block === 'string' ? block.trim().toLowerCase() : (block ?? 'latest')) {
      // Nothing proves a mempool, and every committed block is safe.
      case 'pending':
      case 'safe':
      case 'latest':
        return this.latest();
      case 'finalized':
        return this.#finalized();
      case 'earliest':
        return 1;
    }
    const height = quantityParam(block, 'The block number');
    return height > Number.MAX_SAFE_INTEGER - 1 ? Number.MAX_SAFE_INTEGER - 1 : Number(height);
  }
}
