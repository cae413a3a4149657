/** What a bridge's proofs held. It answers as the bridge would have, so everything in it meets the same checks. */
import { CID } from 'multiformats/cid';
import { upperHex } from '../../../core/bytes.ts';
import type { BlockGetter } from '../../../core/ipld.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import { excuseOf } from '../../client/sources/excuses.ts';
import type { Params, Reply, RequestKind } from '../../client/sources/source.ts';
import { decodeParams, decodeReply, encodeParams } from '../../client/sources/wire.ts';
import { createCache } from '../../platform/caches.ts';
import { realTimer } from '../../platform/clock.ts';
import { answerFrom } from '../archive/lines.ts';
import { MAX_PROOF_BYTES, type Proof } from './protocol.ts';

/** How long an answer that the next block can change is taken in place of asking. */
export const FRESH_MS = 2000;
/** For each kind of answer: how long it is kept, and how much longer once it has been given. */
const LIVES = {
  tip: { ms: FRESH_MS, onceGivenMs: 400 },
  /** At its tip a node gives the votes that it saw itself. The next block keeps others. */
  tipVotes: { ms: 30_000, onceGivenMs: FRESH_MS },
  search: { ms: FRESH_MS },
  lack: { ms: 30_000 },
  settled: { ms: Number.POSITIVE_INFINITY },
};
/** An array of bytes, its key and its place in the cache. */
const ENTRY_BYTES = 450;

interface Entry {
  readonly reply: Uint8Array;
  readonly lack: string;
  readonly onceGivenMs?: number;
  until: number;
}

export class Foreseen {
  readonly #entries = createCache<Entry>({
    name: 'Proofs from bridges',
    maxBytes: MAX_PROOF_BYTES,
    sizeOf: ({ reply }) => ENTRY_BYTES + reply.length,
  });

  /** Without `tips`, what the proof says of the newest blocks is left out. */
  add({ chains }: Proof, tips: boolean): void {
    const now = realTimer.elapsed();
    for (const { chainId, lines } of chains) {
      const status = lines.find(({ kind, lack }) => kind === 'status' && !lack);
      const tip = status && decodeReply('status', status.reply).height;
      for (const { kind, params, reply, lack } of lines) {
        const isTip = kind === 'signedHeaders' && decodeParams(kind, params).from === tip;
        const ofTip = kind === 'status' ? 'tip' : isTip && 'tipVotes';
        if (ofTip && !tips) continue;
        const isSearch = kind === 'findByAddress' || (lack && kind.startsWith('find'));
        const life = LIVES[ofTip || (isSearch ? 'search' : lack ? 'lack' : 'settled')];
        // A view would keep the whole proof alive.
        const entry = { ...life, reply: new Uint8Array(reply), lack, until: now + life.ms };
        this.#entries.set(`${kind} ${upperHex(params)} ${chainId}`, entry);
      }
    }
  }

  #entry(chainId: string, kind: RequestKind, params: Uint8Array): Entry | undefined {
    const entry = this.#entries.get(`${kind} ${upperHex(params)} ${chainId}`);
    return entry && entry.until > realTimer.elapsed() ? entry : undefined;
  }

  #lack<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): string | undefined {
    const filedAs = kind === 'ipld' ? (params as Params<'ipld'>).cid : encodeParams(kind, params);
    return this.#entry(chainId, kind, filedAs)?.lack;
  }

  /** Nothing for a reply that cannot be read, which is then asked for again. */
  find<K extends RequestKind>(chainId: string, kind: K, params: Params<K>, given = false): Reply<K> | undefined {
    const lookup = (filedKind: RequestKind, filedParams: Uint8Array): Uint8Array | undefined => {
      const entry = this.#entry(chainId, filedKind, filedParams);
      if (given && entry?.onceGivenMs) entry.until = Math.min(entry.until, realTimer.elapsed() + entry.onceGivenMs);
      return entry?.lack ? undefined : entry?.reply;
    };
    try {
      return answerFrom(lookup, kind, params);
    } catch (error) {
      return void failureOf(error);
    }
  }

  /** Like `find`, but it rejects where the bridge's node had no answer. */
  async answer<K extends RequestKind>(chainId: string, kind: K, params: Params<K>): Promise<Reply<K> | undefined> {
    if (kind === 'statePath') return this.#path(chainId, params as Params<'statePath'>) as Promise<Reply<K>>;
    const reply = this.find(chainId, kind, params, true);
    const lack = reply === undefined && this.#lack(chainId, kind, params);
    if (lack) throw unavailable(excuseOf(lack), `The bridge's node has no answer to that (${kind}).`);
    return reply;
  }

  /** A path of which the bridge has no further block to give. */
  async #path(chainId: string, params: Params<'statePath'>): Promise<Reply<'statePath'> | undefined> {
    if (!this.#entry(chainId, 'ipld', params.root)) return undefined;
    const { answerPath } = await import('../../client/sources/paths.ts');
    let whole = true;
    const get: BlockGetter = async ({ bytes: cid }) => {
      const entry = this.#entry(chainId, 'ipld', cid);
      if (entry && !entry.lack) return entry.reply;
      whole &&= !!entry;
      throw unavailable('ipld-block-missing', 'No proof held the block.');
    };
    const blocks = await answerPath(get, CID.decode(params.root), params);
    return whole ? blocks : undefined;
  }

  close(): void {
    this.#entries.close();
  }
}
