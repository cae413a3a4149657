/** Asks one bridge for proofs, by whatever transport, and answers single requests from them. */
import { equalBytes } from '../../../core/bytes.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { TrustRoot } from '../../client/chain.ts';
import type { Params, Proofs, Reply, RequestKind } from '../../client/sources/source.ts';
import { formatTrust } from '../../client/trust.ts';
import { realTimer } from '../../platform/clock.ts';
import { backOff } from '../../platform/timing.ts';
import type { Question } from '../../prove/claims/claim.ts';
import type { Network } from '../../prove/network.ts';
import { Foreseen, FRESH_MS } from './foreseen.ts';
import { decodeProof, isProven, MAX_QUESTION_BYTES, MAX_SINCE, PROOF_MS, type Proof } from './protocol.ts';

/** For a proof to travel. Then single requests are the quicker way. */
const TRAVEL_MS = 2000;
/** Further questions go without a proof, since a bridge would make them wait. */
const MAX_PENDING = 4;
const MOST_REST_MS = 60_000;

type Named = Pick<Network, 'trust' | 'subnetId'>;
type Fields = Record<string, string | undefined>;

/** Gives the proof that `CLAIM?QUERY` asks for. */
export type FetchProof = (target: string, signal: AbortSignal) => Promise<Uint8Array>;

/** Sorted, so that equal questions have one address, which a cache then answers for all. */
export function proofTarget({ kind, args }: Question, { trust, subnetId }: Named, more: Fields = {}): string {
  const fields: Fields = { subnet: subnetId, ...more };
  for (const [name, value] of Object.entries(args)) fields[`arg.${name}`] = value;
  for (const [role, root] of Object.entries(trust)) fields[`trust.${role}`] = root && formatTrust(root);
  const query = new URLSearchParams();
  for (const name of Object.keys(fields).sort()) if (fields[name] !== undefined) query.set(name, fields[name]);
  return `${kind}?${query}`;
}

/** A question, with the proof of it that came last. */
interface Asked {
  readonly question: Question;
  readonly network: Named;
  last?: Pick<Proof, 'id' | 'roles'>;
  pending?: Promise<void>;
}

export class ProofClient implements Proofs {
  readonly #fetch: FetchProof;
  readonly #pending = new Map<string, Promise<void>>();
  #foreseen = new Foreseen();
  #standing: Asked | undefined;
  /** The last other question whose proof a crowd shares. */
  #shared: Asked | undefined;
  /** Of the proofs that came last, but for the standing question's. */
  #ids: string[] = [];
  /** The chains that the last proof had answers of. */
  #chainIds: readonly string[] = [];
  #primedUntil = 0;
  #failures = 0;
  #restUntil = 0;

  constructor(fetch: FetchProof) {
    this.#fetch = fetch;
  }

  /** It never rejects: whatever a proof lacks is asked for singly. */
  foresee(question: Question, network: Named, standing = false): Promise<void> {
    const asked = { question, network };
    if (standing) this.#standing = asked;
    const shared = this.#shared;
    const again = shared && proofTarget(shared.question, shared.network) === proofTarget(question, network);
    return this.#prove(again && !standing ? shared : asked);
  }

  primed(chainId: string): boolean {
    return realTimer.elapsed() < this.#primedUntil && this.#chainIds.includes(chainId);
  }

  /** The chain that has this trust root, if the last proof showed it. The header's own hash decides. */
  chainOf({ height, hash }: TrustRoot): string | undefined {
    return this.#chainIds.find((chainId) => {
      const [header] = this.#foreseen.find(chainId, 'headers', { from: height, count: 1 }) ?? [];
      return header && equalBytes(headerHash(header), hash);
    });
  }

  has<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): boolean {
    const reply = this.#foreseen.find(chainId, kind, params);
    return reply !== undefined && (!('count' in params) || (reply as Reply<'headers'>).length === params.count);
  }

  /** Resolves when the proofs that are under way have come, or failed. */
  settled(): Promise<unknown> {
    return Promise.all(this.#pending.values());
  }

  async answer<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): Promise<Reply<K> | undefined> {
    if (kind === 'status') return this.#tip(chainId) as Promise<Reply<K> | undefined>;
    // An index may have grown since an earlier proof.
    if (kind === 'findByAddress' || kind === 'findTransaction') await this.settled();
    for (const pending of [...this.#pending.values()]) {
      const reply = await this.#foreseen.answer(chainId, kind, params);
      if (reply !== undefined) return reply;
      await pending;
    }
    return this.#foreseen.answer(chainId, kind, params);
  }

  forget(): void {
    this.#foreseen.close();
    this.#foreseen = new Foreseen();
    this.#ids = [];
    this.#shared = undefined;
    if (this.#standing) this.#standing.last = undefined;
    this.#primedUntil = 0;
    this.#restUntil = realTimer.elapsed() + MOST_REST_MS;
  }

  async #tip(chainId: string): Promise<Reply<'status'> | undefined> {
    const standing = this.#standing;
    await (standing ? standing.pending : this.settled());
    const told = await this.#foreseen.answer(chainId, 'status', {});
    if (told || !standing) return told;
    await this.#prove(standing);
    return this.#foreseen.answer(chainId, 'status', {});
  }

  /** Named by its chains and not by its trust roots, an update has one address for all who are in step. */
  #targetOf({ question, network, last }: Asked): string {
    const held = last ? [last.id] : [this.#standing?.last?.id ?? [], this.#ids].flat().slice(0, MAX_SINCE);
    const chains = Object.fromEntries(last?.roles.map(({ role, chainId }) => [`chain.${role}`, chainId]) ?? []);
    const trust = Object.fromEntries(Object.entries(network.trust).filter(([role]) => !(`chain.${role}` in chains)));
    return proofTarget(question, { ...network, trust }, { ...chains, since: held.join('.') || undefined });
  }

  async #prove(asked: Asked): Promise<void> {
    const [key, target] = [proofTarget(asked.question, asked.network), this.#targetOf(asked)];
    const crowded = asked !== this.#standing && this.#pending.size >= MAX_PENDING;
    const provable = isProven(asked.question.kind) && target.length <= MAX_QUESTION_BYTES && /[?&]trust\./.test(key);
    if (provable && !crowded && !this.#pending.has(key) && realTimer.elapsed() >= this.#restUntil) {
      asked.pending = this.#receive(target, asked).finally(() => this.#pending.delete(key));
      this.#pending.set(key, asked.pending);
    }
    return this.#pending.get(key);
  }

  async #receive(target: string, asked: Asked): Promise<void> {
    const foreseen = this.#foreseen;
    try {
      const proof = decodeProof(await this.#fetch(target, AbortSignal.timeout(PROOF_MS + TRAVEL_MS)));
      // It has been caught lying meanwhile.
      if (foreseen !== this.#foreseen) return;
      const { id, roles, chains } = proof;
      // The tips of a standing question are the ones that its answers fit.
      foreseen.add(proof, asked === this.#standing || !this.#standing?.last);
      asked.last = { id, roles };
      if (asked !== this.#standing) {
        this.#ids = [...new Set([id, ...this.#ids])].slice(0, MAX_SINCE);
        if (roles.length) this.#shared = asked;
      }
      this.#chainIds = chains.map(({ chainId }) => chainId);
      this.#primedUntil = realTimer.elapsed() + FRESH_MS;
      this.#failures = 0;
    } catch (error) {
      failureOf(error);
      this.#restUntil = realTimer.elapsed() + backOff(++this.#failures, 1000, MOST_REST_MS);
    }
  }
}
