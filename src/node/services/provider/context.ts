import type { Hex } from '../../../core/bytes.ts';
import { versionWarnings } from '../../../core/ipc/upgrades.ts';
import { ifAvailable, type Reading } from '../../../core/reading.ts';
import { type Failure, InputError, unavailable } from '../../../core/verdict.ts';
import { judgeTipAge, type Tip, type Warning } from '../../../core/warnings.ts';
import type { LightNode } from '../../client/light-node.ts';
import type { Parent } from '../../client/parent.ts';
import type { Phase } from '../../client/status.ts';
import { bytesParam, isAbsent, objectParam, quantityParam } from '../../platform/params.ts';
import type { Question } from '../../prove/claims/claim.ts';
import { verdictError } from './errors.ts';
import type { Policy } from './policy.ts';
import type { SentTransactions } from './sent.ts';

/** What all the requests to one provider share. */
export interface ProviderNodes {
  readonly node: LightNode;
  readonly allows: Policy;
  readonly sent: SentTransactions;
  readonly foresee?: (question: Question) => Promise<void>;
  readonly maxAgeMs: number | undefined;
  /** Aborts when the API is closed. */
  readonly closed: AbortSignal;
  /** The newest header, just after the sources were asked for theirs. */
  tip(): Promise<Tip>;
  /** The parent at its newest block, where one is set. */
  readonly parent?: () => Promise<Parent>;
}

const STALE: ReadonlySet<Phase> = new Set(['silent', 'expired', 'forked', 'failed']);

/** Why the verified tip is not known to be the chain's, if so. */
export function staleness(node: LightNode): Failure | undefined {
  const { phase, problem } = node.status();
  return STALE.has(phase) ? problem : undefined;
}

/** Nothing proves a mempool, and every committed block is safe. */
const NEWEST: readonly unknown[] = ['latest', 'pending', 'safe'];

export const tagOf = (block: unknown): unknown =>
  typeof block === 'string' ? block.trim().toLowerCase() : (block ?? 'latest');

export const isNewest = (block: unknown): boolean => NEWEST.includes(tagOf(block));

const FINALIZED_WITHOUT_PARENT: Warning = {
  reason: 'finalized-without-parent',
  message:
    "No parent is set, so the tag finalized means committed by the subnet's own validators, not final on the parent.",
};

/** A place whose logs are not proven, and are therefore missing from an answer. */
export interface Gap {
  readonly blockNumber: Hex;
  /** Both are null for what is logged outside any transaction, and for a whole block. */
  readonly transactionIndex: Hex | null;
  readonly transactionHash: Hex | null;
  readonly verdict: string;
  readonly reason: string;
  readonly message: string;
}

/** Counts bytes that a request gathers against a server's budget, and throws where they do not fit. */
export type Hold = (bytes: number) => void;

export type Method = (context: RequestContext, params: readonly unknown[]) => Promise<unknown>;

/** One request. It notes the first thing that was let through without proof, and what its caller should be told. */
export class RequestContext {
  readonly node: LightNode;
  readonly signal: AbortSignal;
  unproven: Failure | undefined;
  /** In seconds, if the answer depends on the tip. */
  tipAge: number | undefined;
  readonly warnings: Warning[] = [];
  /** Those that the answer itself has no room for. */
  readonly gaps: Gap[] = [];
  readonly sent: SentTransactions;
  readonly hold: Hold;
  readonly #backend: ProviderNodes;
  readonly #method: string;
  #tip: Promise<Tip> | undefined;

  constructor(backend: ProviderNodes, method: string, signal: AbortSignal, hold: Hold = () => {}) {
    this.hold = hold;
    this.#method = method;
    this.sent = backend.sent;
    this.#backend = backend;
    this.node = backend.node;
    this.signal = signal;
  }

  /** A new one, for work that outlasts this request. */
  detached(): RequestContext {
    return new RequestContext(this.#backend, this.#method, this.#backend.closed);
  }

  /** Whether the caller opted in to such an unproven answer. A lie is never let through. */
  allows({ verdict, reason }: Failure): boolean {
    return verdict !== 'refuted' && this.#backend.allows(this.#method, reason);
  }

  /** Returns only if that is allowed. */
  tolerate({ verdict, reason, message, source, facts }: Failure): void {
    const failure = { verdict, reason, message, source, facts };
    if (!this.allows(failure)) throw verdictError(failure);
    this.unproven ??= failure;
  }

  accept<T>(reading: Reading<T>): T {
    if (reading.verdict !== 'verified') this.tolerate(reading);
    else this.#warn(versionWarnings(this.node.upgrades, reading.why));
    return reading.value;
  }

  #warn(warnings: readonly Warning[]): void {
    this.warnings.push(...warnings.filter(({ reason }) => !this.warnings.some((known) => known.reason === reason)));
  }

  #judge(tip: Tip): number {
    const { seconds, warning, refusal } = judgeTipAge(tip, this.node.now(), this.#backend.maxAgeMs);
    if (refusal) this.tolerate(refusal);
    this.#warn(warning ? [warning] : []);
    return seconds;
  }

  /** The parent at its newest block, if one is set and its sources answer. */
  async parent(lenient = ifAvailable): Promise<Parent | undefined> {
    const open = this.#backend.parent;
    return open && lenient(open());
  }

  /** The same throughout one request. An answer that depends on it must ask for `latest`. */
  tip(): Promise<Tip> {
    this.#tip ??= this.#backend.tip();
    return this.#tip;
  }

  /** The newest block whose results and state are provable: the one below the tip. */
  async latest(): Promise<number> {
    const tip = await this.tip();
    this.tipAge = this.#judge(tip);
    if (tip.height > 1) return tip.height - 1;
    throw unavailable('height-not-reached', 'The chain has one block, so no header proves any state yet.');
  }

  async #finalized(): Promise<number> {
    const [latest, parent] = [await this.latest(), await this.#backend.parent?.()];
    if (!parent) {
      const { readSubnet } = await import('../../prove/finality/subnet.ts');
      const isRoot = (await ifAvailable(readSubnet(this.node, latest)))?.value.id.route.length === 0;
      this.#warn(isRoot ? [] : [FINALIZED_WITHOUT_PARENT]);
      return latest;
    }
    this.#judge({ ...(await parent.head()).value, of: 'the parent' });
    const { readParentFinalHeight } = await import('../../prove/finality/ladder.ts');
    const height = this.accept(await readParentFinalHeight(this.node, parent));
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
    const bytes = bytesParam(hash, 'The block hash', 32);
    const { findBlock } = await import('../../prove/explorer/search.ts');
    return bytes.some(Boolean) ? (await findBlock(this.node, bytes)).value.header.height : 0;
  }

  async #heightOfTag(block: unknown): Promise<number> {
    const tag = tagOf(block);
    if (isNewest(tag)) return this.latest();
    if (tag === 'finalized') return this.#finalized();
    if (tag === 'earliest') return 1;
    const height = quantityParam(block, 'The block number');
    return height > Number.MAX_SAFE_INTEGER - 1 ? Number.MAX_SAFE_INTEGER - 1 : Number(height);
  }
}
