/** A bridge that is asked over plain HTTP: for whole proofs, and for single answers where a proof falls short. */

import { CID } from 'multiformats/cid';
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import { isObject } from '../../../core/json.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import type { TrustRoot } from '../../client/chain.ts';
import { parseEndpoint } from '../../client/sources/rpc/endpoint.ts';
import {
  type Getter,
  LACKS,
  type Params,
  type Reply,
  type RequestKind,
  type Source,
} from '../../client/sources/source.ts';
import { decodeReply, encodeParams } from '../../client/sources/wire.ts';
import { formatTrust } from '../../client/trust.ts';
import { createCache } from '../../platform/caches.ts';
import { realTimer } from '../../platform/clock.ts';
import { Flights } from '../../platform/flights.ts';
import { type Endpoint, parseJson } from '../../platform/http.ts';
import { WAITS } from '../../platform/retry.ts';
import type { Question } from '../../prove/claims/claim.ts';
import type { Network, Prover } from '../../prove/network.ts';
import { fetchFromBridge } from './fetch.ts';
import { Foreseen } from './foreseen.ts';
import { API, decodeProof, isPosted, MAX_PROOF_BYTES, proofPath, requestPath } from './protocol.ts';

/** Single requests would be under way by then. */
const PROOF_MS = 6000;
/** How long a proof's word on the tip, and on what its node lacks, is taken in place of asking. */
const FRESH_MS = 2000;
/** Once a proof has told the tip, it does so again only for this long. */
const TIP_MS = 400;
const REQUEST_MS = 30_000;
const MAX_CHAINS = 64;
/** The proofs that are looked in, newest first. */
const KEPT_PROOFS = 4;

interface Kept {
  readonly at: number;
  readonly chains: ReadonlyMap<string, Foreseen>;
  /** The chains whose tip has been asked of it. */
  readonly told: Set<string>;
}

export class HttpBridge implements Prover {
  readonly #endpoint: Endpoint;
  readonly #known: ReadonlyMap<string, string> | undefined;
  readonly #proofs = createCache<Kept>({
    name: 'Proofs from bridges',
    maxBytes: MAX_PROOF_BYTES,
    sizeOf: ({ chains }) => [...chains.values()].reduce((sum, { bytes }) => sum + 2 * bytes, 0),
  });
  readonly #requests = new Flights<Uint8Array>();
  readonly #proving = new Flights<void>();
  #received = 0;
  /** The proof that was fetched last, which the next one to that question builds on. */
  #last: { readonly path: string; readonly id: string } | undefined;
  #standing: string | undefined;
  #bytes = 0;

  /** `chainIds` holds the chain of each `HEIGHT:HASH` that is known, and so need not be among the bridge's blocks. */
  constructor(address: string, chainIds?: ReadonlyMap<string, string>) {
    this.#known = chainIds;
    this.#endpoint = parseEndpoint(address);
  }

  foresee(question: Question, { trust, subnetId }: Network, standing = false): Promise<void> {
    const path = proofPath(question, trust, subnetId);
    if (standing) this.#standing = path;
    return this.#prove(path);
  }

  source(chain: TrustRoot | string): Source {
    let found: Promise<string> | undefined;
    const get: Getter = async (kind, params, signal) => {
      await this.#proving.running('any');
      found ??= this.#find(chain).catch((error) => {
        found = undefined;
        throw error;
      });
      return this.#get(await found, kind, params, signal);
    };
    return { name: this.#endpoint.name, get, bytesReceived: () => this.#bytes, onRefuted: () => this.#forget() };
  }

  #forget(): void {
    for (let back = 0; back < KEPT_PROOFS; back++) this.#proofs.delete(this.#received - back);
    this.#last = undefined;
  }

  #kept(): Kept[] {
    return Array.from({ length: KEPT_PROOFS }, (_, back) => this.#proofs.get(this.#received - back) ?? []).flat();
  }

  /** It never rejects: whatever a proof lacks is asked for singly. */
  #prove(path: string): Promise<void> {
    const fetchProof = async (): Promise<void> => {
      const since = this.#last?.path === path ? `&since=${encodeURIComponent(this.#last.id)}` : '';
      const options = { signal: AbortSignal.timeout(PROOF_MS), waits: WAITS.brief };
      const body = await fetchFromBridge(this.#endpoint, path + since, options);
      this.#bytes += body.length;
      const proof = decodeProof(body);
      const chains = new Map(proof.chains.map(({ chainId, lines }) => [chainId, new Foreseen(lines)]));
      this.#proofs.delete(this.#received + 1 - KEPT_PROOFS);
      this.#proofs.set(++this.#received, { at: realTimer.elapsed(), chains, told: new Set() });
      this.#last = { path, id: proof.id };
    };
    return (
      this.#proving.running(path) ??
      this.#proving.launch(
        [path, 'any'],
        fetchProof().catch((error) => void failureOf(error)),
      )
    );
  }

  #foreseen<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): Reply<K> | undefined {
    for (const [age, { at, chains, told }] of this.#kept().entries()) {
      const fresh = !age && realTimer.elapsed() - at < FRESH_MS && chains.has(chainId);
      if (kind === 'statePath') {
        // A proof that has the root brought the blocks of its paths too.
        const root = chains.get(chainId)?.answer('ipld', { cid: (params as Params<'statePath'>).root }, false);
        if (root && realTimer.elapsed() - at < FRESH_MS) return [] as Reply<'statePath'> as Reply<K>;
        continue;
      }
      if (kind === 'status' && told.has(chainId) && realTimer.elapsed() - at > TIP_MS) return undefined;
      if (kind === 'status') told.add(chainId);
      const reply = chains.get(chainId)?.answer(kind, params, fresh);
      if (reply !== undefined) return reply;
    }
    return undefined;
  }

  async #get<K extends RequestKind>(
    chainId: string,
    kind: K,
    params: Params<K>,
    signal?: AbortSignal,
  ): Promise<Reply<K>> {
    let foreseen = this.#foreseen(chainId, kind, params);
    if (foreseen === undefined && kind === 'status' && this.#standing) {
      await this.#prove(this.#standing);
      foreseen = this.#foreseen(chainId, kind, params);
    }
    if (foreseen !== undefined) return foreseen;
    if (kind === 'ipld') {
      const cid = CID.decode((params as Params<'ipld'>).cid);
      return this.#fetch(`ipfs/${cid}?format=raw&chain=${encodeURIComponent(chainId)}`) as Promise<Reply<K>>;
    }
    const path = requestPath(chainId, kind, params);
    const body = isPosted(kind) ? encodeParams(kind, params) : undefined;
    return decodeReply(
      kind,
      await (body ? fetchFromBridge(this.#endpoint, path, { body, signal }) : this.#fetch(path)),
    );
  }

  /** Callers share a request, so it has a deadline of its own and none of theirs. */
  #fetch(path: string): Promise<Uint8Array> {
    return this.#requests.join(path, async () => {
      const body = await fetchFromBridge(this.#endpoint, path, { signal: AbortSignal.timeout(REQUEST_MS) });
      this.#bytes += body.length;
      return body;
    });
  }

  /** The id of the bridge's chain that has this trust root. The header's own hash decides, so the bridge cannot choose. */
  async #find(chain: TrustRoot | string): Promise<string> {
    if (typeof chain === 'string') return chain;
    const known = this.#known?.get(formatTrust(chain));
    if (known !== undefined) return known;
    const span = { from: chain.height, count: 1 };
    const isRoot = ([header]: Reply<'headers'> = []): boolean => !!header && equalBytes(headerHash(header), chain.hash);
    for (const [chainId, foreseen] of this.#kept().flatMap(({ chains }) => [...chains])) {
      if (isRoot(foreseen.answer('headers', span, false))) return chainId;
    }
    const ids = await this.#chainIds();
    const headers = await Promise.allSettled(ids.map((chainId) => this.#get(chainId, 'headers', span)));
    const found = ids[headers.findIndex((one) => one.status === 'fulfilled' && isRoot(one.value))];
    if (found !== undefined) return found;
    const fault = headers.find((one) => one.status === 'rejected' && !LACKS.has(failureOf(one.reason).reason));
    if (fault?.status === 'rejected') throw fault.reason;
    throw unavailable(
      'chain-not-served',
      `None of the bridge's chains has a block ${chain.height} with the trusted hash ${upperHex(chain.hash)}: check the trust root.`,
    );
  }

  async #chainIds(): Promise<string[]> {
    const listed = parseJson(await this.#fetch(`${API}/chains`));
    const ids = isObject(listed) && Array.isArray(listed.chains) ? listed.chains : undefined;
    if (ids?.every((id) => typeof id === 'string')) return ids.slice(0, MAX_CHAINS);
    throw unavailable('not-a-bridge', `${this.#endpoint.name} answers, but is no Sextant bridge.`);
  }
}
