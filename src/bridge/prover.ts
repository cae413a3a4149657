/** Runs a client's claim on the bridge's own chains, and keeps all that their nodes said meanwhile. */

import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { NO_BYTES, upperHex } from '../core/bytes.ts';
import type { Checker } from '../core/checker.ts';
import { withoutAddresses } from '../core/cometbft/codec.ts';
import { msFromNanos } from '../core/cometbft/time.ts';
import { failureOf, InputError, unavailable, VerdictError } from '../core/verdict.ts';
import { serving } from '../node/client/sources/serving.ts';
import { type Getter, LACKS, type Reply, type Source } from '../node/client/sources/source.ts';
import { encodeParams } from '../node/client/sources/wire.ts';
import { parseHeight } from '../node/client/trust.ts';
import { createCache } from '../node/platform/caches.ts';
import { Flights } from '../node/platform/flights.ts';
import { limiter, waitAtMost } from '../node/platform/timing.ts';
import { answer } from '../node/prove/claims/answer.ts';
import type { Question } from '../node/prove/claims/claim.ts';
import { loadClaim } from '../node/prove/claims/registry.ts';
import { readLadder } from '../node/prove/finality/ladder.ts';
import { readLink } from '../node/prove/finality/link.ts';
import { readTimeline } from '../node/prove/finality/timeline.ts';
import { Fleet } from '../node/prove/fleet.ts';
import type { TrustRoots } from '../node/prove/network.ts';
import { Transcript } from '../node/services/archive/transcript.ts';
import {
  MAX_PROOF_ANSWERS,
  MAX_PROOF_BYTES,
  type Proof,
  type ProofLine,
} from '../node/services/bridge-client/protocol.ts';
import type { ServedChain } from './served-chain.ts';

/** Traces and re-execution cost the bridge as much as they save the client. */
const PROVEN_KINDS = [
  'header',
  'block',
  'checkpoint',
  'account',
  'call',
  'transaction',
  'finality',
  'message',
  'history',
  'tokens',
];
const PROOF_MS = 5000;
const MAX_AT_ONCE = 4;
const MAX_WAITING = 32;
/** The bridge's node may have caught up with something that it lacked. */
const KEPT_MS = 2000;
/** The client judges the age of its root, by its own clock. */
const ANY_AGE_MS = 100 * 365 * 86_400_000;

export interface ProofRequest extends Question {
  readonly trust: TrustRoots;
  readonly subnetId: string | undefined;
}

const keyOf = (chainId: string, { kind, params, lack }: ProofLine): string =>
  `${chainId} ${kind} ${upperHex(params)} ${lack}`;

/** What the page reads, and no claim does. */
const VIEWS = new Map<string, (fleet: Fleet, args: Question['args']) => Promise<unknown>>([
  [
    'ladder',
    async (fleet, { height = '' }) =>
      readLadder(await fleet.chain(), await fleet.parentIfAny(), parseHeight(height), { relatives: fleet.relatives }),
  ],
  [
    'timeline',
    async (fleet) => {
      const link = await readLink(await fleet.chain(), await fleet.parent());
      return readTimeline(link.chain, link.subnet.value, link, (await link.parent.head()).value);
    },
  ],
]);

const ask = async (fleet: Fleet, { kind, args }: Question): Promise<unknown> =>
  VIEWS.get(kind)?.(fleet, args) ?? answer(fleet, await loadClaim(kind), args);

/** What one run of a claim heard from each chain. */
class Hearing {
  readonly #chains = new Map<string, { readonly answers: Transcript; readonly lacks: ProofLine[] }>();
  #room = { answers: MAX_PROOF_ANSWERS, bytes: MAX_PROOF_BYTES };
  /** The time of the newest header heard. By it the tip is fresh, which is when a claim reads the most. */
  time = 0;

  source({ id, upstream }: ServedChain): Source {
    const get: Getter = async (kind, params) => {
      // A path's blocks are then asked for one by one, and so filed as any client will look for them.
      if (kind === 'statePath') throw unavailable('request-unsupported', 'A proof holds single blocks.');
      if (this.#room.answers <= 0 || this.#room.bytes <= 0) throw unavailable('reply-too-large', 'The proof is full.');
      // Cached answers come at once, and would let one proof keep the thread.
      await setImmediate();
      const heard = this.#chains.get(id) ?? { answers: new Transcript(), lacks: [] };
      this.#chains.set(id, heard);
      try {
        const reply = await upstream.get(kind, params);
        const before = heard.answers.bytes;
        const kept = kind === 'signedHeaders' ? this.#noted(reply as Reply<'signedHeaders'>) : reply;
        heard.answers.add({ kind, params, reply: kept as typeof reply });
        this.#room.answers--;
        this.#room.bytes -= heard.answers.bytes - before;
        return reply;
      } catch (error) {
        const { reason } = failureOf(error);
        this.#room.answers--;
        if (LACKS.has(reason))
          heard.lacks.push({ kind, params: encodeParams(kind, params), reply: NO_BYTES, lack: reason });
        throw error;
      }
    };
    return { name: `chain ${id}`, get };
  }

  #noted(headers: Reply<'signedHeaders'>): Reply<'signedHeaders'> {
    this.time = Math.max(this.time, ...headers.map(({ header }) => msFromNanos(header.time)));
    return headers.map(({ header, commit }) => ({ header, commit: withoutAddresses(commit) }));
  }

  proof(): Proof {
    const digest = createHash('sha256');
    const chains = [...this.#chains].map(([chainId, { answers, lacks }]) => {
      const lines = [...lacks, ...answers.lines().map((line) => ({ ...line, lack: '' }))].slice(0, MAX_PROOF_ANSWERS);
      for (const key of lines.map((line) => keyOf(chainId, line)).sort()) digest.update(key);
      return { chainId, lines };
    });
    return { id: digest.digest('base64url').slice(0, 16), chains };
  }
}

export class BridgeProver {
  readonly #chains: () => readonly ServedChain[];
  readonly #checker: () => Promise<Checker>;
  readonly #inTurn = limiter(MAX_AT_ONCE);
  readonly #flights = new Flights<Proof>();
  readonly #proofs = createCache<{ readonly proof: Proof; readonly until: number }>({
    name: 'Proofs for clients',
    maxBytes: 2 * MAX_PROOF_BYTES,
    sizeOf: ({ proof }) =>
      proof.chains.flatMap(({ lines }) => lines).reduce((sum, { reply }) => sum + 300 + reply.length, 0),
  });
  /** Which answers each recent proof held, by its id. */
  readonly #contents = createCache<ReadonlySet<string>>({
    name: 'Contents of proofs',
    maxBytes: 4 * 2 ** 20,
    sizeOf: ({ size }) => 200 * size,
  });
  #open = 0;

  constructor(chains: () => readonly ServedChain[], checker: () => Promise<Checker>) {
    this.#chains = chains;
    this.#checker = checker;
  }

  /**
   * Equal requests share one run for as long as no tip moves. `admit` is called before a run that this request
   * causes, and may refuse it. The proof leaves out what the one named `since` held.
   */
  async prove(request: ProofRequest, since: string | undefined, admit: () => () => void): Promise<Proof> {
    if (!PROVEN_KINDS.includes(request.kind) && !VIEWS.has(request.kind))
      throw unavailable('request-unsupported', 'The bridge does not prove that.');
    const key = JSON.stringify([request, this.#chains().map(({ tip }) => tip)]);
    const kept = this.#proofs.get(key);
    const proof =
      kept && kept.until > performance.now()
        ? kept.proof
        : await this.#flights.join(key, () => this.#runInTurn(key, request, admit));
    const held = since === undefined ? undefined : this.#contents.get(since);
    const isNews = (chainId: string, line: ProofLine): boolean =>
      !!line.lack || line.kind === 'status' || line.kind === 'findByAddress' || !held?.has(keyOf(chainId, line));
    const chains = proof.chains.map(({ chainId, lines }) => ({
      chainId,
      lines: lines.filter((line) => isNews(chainId, line)),
    }));
    return { id: proof.id, chains };
  }

  close(): void {
    this.#proofs.close();
    this.#contents.close();
  }

  async #runInTurn(key: string, request: ProofRequest, admit: () => () => void): Promise<Proof> {
    if (this.#open >= MAX_AT_ONCE + MAX_WAITING) throw unavailable('peer-busy', 'Too many proofs are waiting.');
    const done = admit();
    this.#open++;
    try {
      const proof = await this.#inTurn(() => this.#run(request));
      const keys = proof.chains.flatMap(({ chainId, lines }) => lines.map((line) => keyOf(chainId, line)));
      this.#proofs.set(key, { proof, until: performance.now() + KEPT_MS });
      this.#contents.set(proof.id, new Set(keys));
      return proof;
    } finally {
      this.#open--;
      done();
    }
  }

  /** A claim that fails or runs out of time still leaves what it heard, from which the client reaches its own verdict. */
  async #run({ kind, args, trust, subnetId }: ProofRequest): Promise<Proof> {
    const hearing = new Hearing();
    const chains = this.#chains();
    const fleet = new Fleet({
      trust,
      subnetId,
      checker: await this.#checker(),
      now: () => hearing.time,
      trustingPeriodMs: ANY_AGE_MS,
      relativeSources: [],
      async sources(_, wanted) {
        const upstreams = chains.map(({ id, upstream }) => ({ name: id, get: upstream.get }));
        const found = await serving(upstreams, wanted);
        return chains.filter(({ id }) => found.some(({ name }) => name === id)).map((chain) => hearing.source(chain));
      },
    });
    const run = ask(fleet, { kind, args }).catch((error) => {
      if (!(error instanceof VerdictError || error instanceof InputError || fleet.signal.aborted)) throw error;
    });
    await waitAtMost(PROOF_MS, run).finally(() => fleet.close());
    return hearing.proof();
  }
}
