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
import { Flights } from '../../platform/flights.ts';
import { type Endpoint, parseJson } from '../../platform/http.ts';
import { WAITS } from '../../platform/retry.ts';
import { leadingSuccesses } from '../../platform/timing.ts';
import type { Question } from '../../prove/claims/claim.ts';
import type { Network, Prover } from '../../prove/network.ts';
import { fetchFromBridge } from './fetch.ts';
import { API, isPosted, requestPath } from './http-paths.ts';
import { ProofClient } from './proof-client.ts';

const REQUEST_MS = 30_000;
const MAX_CHAINS = 64;
const PAGE = 16;

export class HttpBridge implements Prover {
  readonly #endpoint: Endpoint;
  readonly #known: ReadonlyMap<string, string> | undefined;
  readonly #requests = new Flights<Uint8Array>();
  readonly #proofs = new ProofClient(async (target, signal) => {
    const body = await fetchFromBridge(this.#endpoint, `${API}/proofs/${target}`, { signal, waits: WAITS.brief });
    this.#bytes += body.length;
    return body;
  });
  #bytes = 0;

  /** `chainIds` holds the chain of each `HEIGHT:HASH` that is known, and so need not be among the bridge's blocks. */
  constructor(address: string, chainIds?: ReadonlyMap<string, string>) {
    this.#known = chainIds;
    this.#endpoint = parseEndpoint(address);
  }

  foresee(question: Question, network: Network, standing?: boolean): Promise<void> {
    return this.#proofs.foresee(question, network, standing);
  }

  source(chain: TrustRoot | string): Source {
    const finding = new Flights<string>();
    let chainId = typeof chain === 'string' ? chain : this.#known?.get(formatTrust(chain));
    const known = (): string | undefined => (chainId ??= this.#proofs.chainOf(chain as TrustRoot));
    const find = async (): Promise<string> => {
      await this.#proofs.settled();
      return known() ?? this.#find(chain as TrustRoot);
    };
    const get: Getter = async (kind, params, signal) => {
      chainId ??= await finding.join('', find);
      return this.#get(chainId, kind, params, signal);
    };
    return {
      name: this.#endpoint.name,
      get,
      primed: () => this.#proofs.primed(known() ?? ''),
      atHand: (kind, params) => this.#proofs.has(chainId ?? '', kind, params),
      bytesReceived: () => this.#bytes,
      onRefuted: () => this.#proofs.forget(),
    };
  }

  async #get<K extends RequestKind>(
    chainId: string,
    kind: K,
    params: Params<K>,
    signal?: AbortSignal,
  ): Promise<Reply<K>> {
    const foreseen = isPosted(kind) ? undefined : await this.#proofs.answer(chainId, kind, params);
    if (foreseen !== undefined) return foreseen;
    if (kind === 'ipld') {
      const cid = CID.decode((params as Params<'ipld'>).cid);
      return this.#fetch(`ipfs/${cid}?format=raw&chain=${encodeURIComponent(chainId)}`) as Promise<Reply<K>>;
    }
    if (kind === 'signedHeaders') {
      const span = await this.#fromPages(chainId, params as Params<'signedHeaders'>);
      if (span.length) return span as Reply<K>;
    }
    // The blocks that this client holds would make the address its own, which no cache could share.
    const path = requestPath(chainId, kind, kind === 'statePath' ? { ...params, held: [] } : params);
    const body = isPosted(kind) ? encodeParams(kind, params) : undefined;
    return decodeReply(
      kind,
      await (body ? fetchFromBridge(this.#endpoint, path, { body, signal }) : this.#fetch(path)),
    );
  }

  /** Each client fills in history from another height. Asked for in whole pages, it has the same addresses for all. */
  async #fromPages(chainId: string, { from, count }: Params<'signedHeaders'>): Promise<Reply<'signedHeaders'>> {
    if (count < PAGE / 4) return [];
    const pages: Promise<Reply<'signedHeaders'>>[] = [];
    for (let first = from - ((from - 1) % PAGE); first < from + count; first += PAGE) {
      const path = requestPath(chainId, 'signedHeaders', { from: first, count: PAGE });
      pages.push(this.#fetch(path).then((body) => decodeReply('signedHeaders', body)));
    }
    // A page may begin below what the node keeps.
    const headers = await leadingSuccesses(pages).catch((error) => {
      if (!LACKS.has(failureOf(error).reason)) throw error;
      return [];
    });
    const start = (from - 1) % PAGE;
    const end = headers.findIndex(({ length }) => length < PAGE) + 1 || headers.length;
    return headers
      .slice(0, end)
      .flat()
      .slice(start, start + count);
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
  async #find(chain: TrustRoot): Promise<string> {
    const span = { from: chain.height, count: 1 };
    const isRoot = ([header]: Reply<'headers'> = []): boolean => !!header && equalBytes(headerHash(header), chain.hash);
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
