/** Answers requests for proofs: shares what can be shared, leaves out what the client holds, and bounds the rest. */

import type { Checker } from '../../core/checker.ts';
import { unavailable } from '../../core/verdict.ts';
import type { SourceStatus } from '../../node/client/sources/source.ts';
import { decodeParams } from '../../node/client/sources/wire.ts';
import { createCache } from '../../node/platform/caches.ts';
import { realTimer } from '../../node/platform/clock.ts';
import { Flights } from '../../node/platform/flights.ts';
import { waitAtMost } from '../../node/platform/timing.ts';
import {
  encodeProof,
  MAX_PROOF_ANSWERS,
  MAX_PROOF_BYTES,
  type Proof,
} from '../../node/services/bridge-client/protocol.ts';
import type { Client } from '../clients.ts';
import { lane } from '../lane.ts';
import type { ServedChain } from '../served-chain.ts';
import type { HeardLine } from './hearing.ts';
import { type ProofRequest, parseProofRequest } from './request.ts';
import { chainOf, type Heard, hear } from './run.ts';
import { hearBody, hearWay, type Part } from './shared.ts';
import { read } from './views.ts';

/** The questions that a crowd asks, and how long a proof of each is given out although a tip has moved. */
const SHARED = new Map([
  ['finality', 0],
  ['report', 1000],
  ['timeline', 8000],
]);
const ROLES = ['subnet', 'parent'] as const;
const MAX_WAITING = 32;
/** While no tip moves. By then the bridge's node may have caught up with something that it lacked. */
const KEPT_MS = { own: 2000, shared: 10_000 };
/** A chain whose node takes longer to tell its tip is left out of a shared proof. */
const TIP_MS = 2000;

interface Kept {
  readonly heard: Heard;
  readonly tips: string;
  readonly at: number;
  readonly parts?: readonly Part[];
}

export interface Proved {
  readonly body: Uint8Array;
  /** Whether no later block can change it, or else whether a crowd asks for it. */
  readonly caching: 'settled' | 'shared' | 'passing';
}

const busy = (): Error => unavailable('peer-busy', 'Too many proofs are waiting.');

async function tipOf(chain: ServedChain): Promise<SourceStatus | undefined> {
  let tip: SourceStatus | undefined;
  await waitAtMost(TIP_MS, Promise.allSettled([chain.upstream.get('status', {}).then((status) => (tip = status))]));
  return tip;
}

export class BridgeProver {
  readonly #chains: () => readonly ServedChain[];
  readonly #checker: () => Promise<Checker>;
  /** What everybody waits for does not queue behind what one client asks. */
  readonly #lanes = { own: lane(4, MAX_WAITING, busy), shared: lane(2, MAX_WAITING, busy) };
  readonly #flights = new Flights<Kept>();
  readonly #proofs = createCache<Kept>({
    name: 'Proofs for clients',
    maxBytes: 2 * MAX_PROOF_BYTES,
    sizeOf: ({ heard }) => heard.lines.reduce((sum, { reply }) => sum + 500 + reply.length, 1000),
  });
  /** Which answers each recent proof held, by its id. */
  readonly #contents = createCache<ReadonlySet<string>>({
    name: 'Contents of proofs',
    maxBytes: 4 * 2 ** 20,
    sizeOf: ({ size }) => 200 + 80 * size,
  });

  constructor(chains: () => readonly ServedChain[], checker: () => Promise<Checker>) {
    this.#chains = chains;
    this.#checker = checker;
  }

  /** `target` is `CLAIM?QUERY`. The client is charged only for a run that it causes. */
  async prove(target: string, client: Client | undefined): Promise<Proved> {
    const request = parseProofRequest(target);
    const { kind, args, trust, chains, since } = request;
    const isPlain = Object.keys({ ...trust, ...chains }).every((role) => ROLES.includes(role as 'subnet'));
    const { heard, roles = [] } =
      SHARED.has(kind) && isPlain && !Object.keys(args).length
        ? await this.#shared(request, client)
        : { heard: await this.#own(request, client) };
    const held = since.flatMap((id) => this.#contents.get(id) ?? []);
    const lapses = ({ kind, lack }: HeardLine): boolean => !!lack || kind === 'status' || kind === 'findByAddress';
    const news = heard.lines.filter((line) => lapses(line) || !held.some((digests) => digests.has(line.digest)));
    const proof: Proof = {
      id: heard.id,
      roles,
      chains: [...new Set(heard.lines.map(({ chainId }) => chainId))].map((chainId) => ({
        chainId,
        lines: news.filter((line) => line.chainId === chainId).slice(0, MAX_PROOF_ANSWERS),
      })),
    };
    return { body: encodeProof(proof), caching: heard.settled ? 'settled' : roles.length ? 'shared' : 'passing' };
  }

  close(): void {
    this.#proofs.close();
    this.#contents.close();
  }

  async #own({ kind, args, trust, subnetId }: ProofRequest, client: Client | undefined): Promise<Heard> {
    const run = { trust, subnetId, chains: this.#chains(), checker: await this.#checker() };
    const key = JSON.stringify([kind, args, trust, subnetId, run.chains.map(({ tip }) => tip)]);
    return this.#once(key, client, () => hear(run, (fleet) => read(fleet, { kind, args })));
  }

  async #once(key: string, client: Client | undefined, work: () => Promise<Heard>): Promise<Heard> {
    const kept = this.#proofs.get(key);
    if (kept && realTimer.elapsed() - kept.at < KEPT_MS.own) return kept.heard;
    return (await this.#run(key, 'own', client, async () => ({ heard: await work(), tips: '' }))).heard;
  }

  async #shared(request: ProofRequest, client: Client | undefined): Promise<{ heard: Heard; roles?: Proof['roles'] }> {
    const { kind, trust, subnetId } = request;
    const setting = { subnetId, chains: this.#chains(), checker: await this.#checker() };
    const found = await Promise.all(
      ROLES.map(async (role) => {
        const wanted = trust[role] ?? request.chains[role];
        const chain = wanted === undefined ? undefined : await chainOf(setting.chains, wanted);
        const tip = chain && (await tipOf(chain));
        return chain && tip ? [{ role, chain, tip }] : [];
      }),
    );
    const current = found.flat();
    const key = JSON.stringify([kind, subnetId, current.map(({ role, chain }) => [role, chain.id])]);
    const tips = current.map(({ tip }) => tip.height).join();
    const kept = this.#proofs.get(key);
    const keptMs = Math.max(SHARED.get(kind) ?? 0, kept?.tips === tips && kept.heard.finished ? KEPT_MS.shared : 0);
    const isRecent = kept?.parts?.every(({ role, tip }) => (trust[role]?.height ?? 0) <= tip.height);
    const { heard: body, parts = current } =
      kept && isRecent && realTimer.elapsed() - kept.at < keptMs
        ? kept
        : await this.#run(key, 'shared', client, async () => {
            const heard = await hearBody({ ...setting, parts: current }, { kind, args: {} });
            return { heard, tips, parts: current };
          });
    if (body.finished && !body.lines.length) return { heard: await this.#own(request, client) };
    const way = parts.some(({ role }) => trust[role])
      ? await this.#once(JSON.stringify([trust, body.id]), client, () => hearWay({ ...setting, parts }, trust, body))
      : undefined;
    const lines = [...new Map([...(way?.lines ?? []), ...body.lines].map((line) => [line.digest, line])).values()];
    // A timeline's tips may be some blocks old.
    const isOfTip = ({ chainId, kind, params }: HeardLine): boolean =>
      kind === 'status' ||
      (kind === 'signedHeaders' &&
        parts.some(({ chain, tip }) => chain.id === chainId && tip.height === decodeParams(kind, params).from));
    return {
      heard: { ...body, settled: false, lines: kind === 'timeline' ? lines.filter((line) => !isOfTip(line)) : lines },
      roles: parts.map(({ role, chain }) => ({ role, chainId: chain.id })),
    };
  }

  #run(
    key: string,
    lane: 'own' | 'shared',
    client: Client | undefined,
    work: () => Promise<Omit<Kept, 'at'>>,
  ): Promise<Kept> {
    const inLane = (): Promise<Kept> =>
      this.#lanes[lane](async () => {
        const kept = { ...(await work()), at: realTimer.elapsed() };
        this.#proofs.set(key, kept);
        this.#contents.set(kept.heard.id, new Set(kept.heard.lines.map(({ digest }) => digest)));
        return kept;
      });
    const join = (): Promise<Kept> => this.#flights.join(key, inLane);
    // One client's refusal, or its wait for its own turn, must not become that of the others.
    return this.#flights.running(key) ?? client?.cause(join) ?? join();
  }
}
