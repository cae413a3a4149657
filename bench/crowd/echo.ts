/** A client that asks what a tab asks, on a connection and an address of its own, and verifies nothing. */
import { once, setMaxListeners } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { Agent, get } from 'node:https';
import { createSecureContext } from 'node:tls';
import { gunzipSync } from 'node:zlib';
import { pause } from '../../src/node/platform/timing.ts';
import type { TrustRoots } from '../../src/node/prove/network.ts';
import { API } from '../../src/node/services/bridge-client/http-paths.ts';
import { proofTarget } from '../../src/node/services/bridge-client/proof-client.ts';
import { decodeProof, type Proof } from '../../src/node/services/bridge-client/protocol.ts';

const POLL_MS = 1000;
/** Chromium's and Firefox's, then Safari's. A cache keeps a copy for each. */
const ENCODINGS = ['gzip, deflate, br, zstd', 'gzip, deflate, br'];

export class Echoes {
  readonly totals = { requests: 0, failures: 0, joins: 0, joinBytes: 0, updates: 0, updateBytes: 0, otherBytes: 0 };
  readonly #url: string;
  readonly #secureContext;
  readonly #signal: AbortSignal;
  readonly #proofs = new Map<string, Pick<Proof, 'id' | 'roles'>>();
  #count = 0;

  constructor(url: string, ca: string, signal: AbortSignal) {
    this.#url = url;
    this.#secureContext = createSecureContext({ ca });
    this.#signal = signal;
    setMaxListeners(0, signal);
  }

  /** Joins under `trust`, and follows at its own pace. It also asks for each of `singles`, to which its tab adds. */
  async run(afterMs: number, trust: TrustRoots, singles: readonly string[]) {
    await pause(afterMs);
    const serial = this.#count++;
    const localAddress = `127.1.${Math.floor(serial / 250)}.${1 + (serial % 250)}`;
    const agent = new Agent({ keepAlive: true, maxSockets: 1, localAddress, secureContext: this.#secureContext });
    this.#signal.addEventListener('abort', () => agent.destroy());
    const ask = (path: string, tally: 'joinBytes' | 'updateBytes' | 'otherBytes') =>
      this.#ask(path, tally, agent, ENCODINGS[Number(serial % 5 === 0)]!).catch(() => {
        if (!this.#signal.aborted) this.totals.failures++;
        return undefined;
      });
    const target = (kind: string, roots: TrustRoots, more = {}) =>
      `${API}/proofs/${proofTarget({ kind, args: {} }, { trust: roots }, more)}`;

    let last = this.#head(await ask(target('report', trust), 'joinBytes'));
    await ask(target('timeline', trust, { since: last?.id }), 'joinBytes');
    this.totals.joins++;
    for (let echoed = 0, polls = 0; last && !this.#signal.aborted; polls++) {
      // One in twenty is hidden for a while, and comes back holding an old proof.
      await pause(serial % 20 === 7 && polls === serial % 11 ? 8 * POLL_MS : POLL_MS);
      const chains = Object.fromEntries(last.roles.map(({ role, chainId }) => [`chain.${role}`, chainId]));
      last = this.#head(await ask(target('report', {}, { ...chains, since: last.id }), 'updateBytes')) ?? last;
      this.totals.updates++;
      while (echoed < singles.length && !this.#signal.aborted) await ask(singles[echoed++]!, 'otherBytes');
    }
  }

  async #ask(path: string, tally: 'joinBytes' | 'updateBytes' | 'otherBytes', agent: Agent, encodings: string) {
    this.#signal.throwIfAborted();
    const request = get(this.#url + path, { agent, headers: { 'accept-encoding': encodings } });
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const body = Buffer.concat(await response.toArray());
    this.totals.requests++;
    this.totals[tally] += body.length;
    if (response.statusCode === 200) return body;
    if (response.statusCode !== 404) this.totals.failures++;
    return undefined;
  }

  /** Real clients each have their own processor, so here a proof is read once for all of them. */
  #head(body: Buffer | undefined) {
    if (!body) return undefined;
    const key = `${body.length} ${body.toString('hex', 0, 32)} ${body.toString('hex', body.length - 8)}`;
    if (!this.#proofs.has(key)) {
      const { id, roles } = decodeProof(body.readUInt16BE() === 0x1f8b ? gunzipSync(body) : body);
      this.#proofs.set(key, { id, roles });
    }
    return this.#proofs.get(key);
  }
}
