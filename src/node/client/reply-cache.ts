import { CID } from 'multiformats/cid';
import { upperHex } from '../../core/bytes.ts';
import { checkBlock } from '../../core/ipld.ts';
import { unavailable } from '../../core/verdict.ts';
import { type Cache, createCache } from '../platform/caches.ts';
import type { Params, Reply, RequestKind } from './sources/source.ts';
import { decodeReply, encodeReply } from './sources/wire.ts';

/** One question and what a source answered. */
export interface Exchange<K extends RequestKind = RequestKind> {
  readonly kind: K;
  readonly params: Params<K>;
  readonly reply: Reply<K>;
}

const BODY_KINDS: ReadonlySet<RequestKind> = new Set(['transactions', 'results', 'stateRoot']);

/** An array of bytes, its key and its place in the cache. */
const ENTRY_BYTES = 450;

const bodyKey = (kind: RequestKind, params: object): string => `${kind} ${(params as Params<'results'>).height}`;

/** Block bodies that passed the checks of whoever asked for them, and IPLD blocks that match their CID. */
export class ReplyCache {
  readonly #bodies: Cache<{ readonly bytes: Uint8Array; readonly source: string }> = createCache({
    name: 'block bodies',
    maxBytes: 4 * 2 ** 20,
    sizeOf: ({ bytes }) => ENTRY_BYTES + bytes.length,
  });
  readonly #blocks: Cache<Uint8Array> = createCache({
    name: 'IPLD blocks',
    maxBytes: 10 * 2 ** 20,
    sizeOf: (bytes) => ENTRY_BYTES + bytes.length,
  });

  keepBody({ kind, params, reply }: Exchange, source: string): void {
    if (BODY_KINDS.has(kind)) this.#bodies.set(bodyKey(kind, params), { bytes: encodeReply(kind, reply), source });
  }

  body<K extends RequestKind>(kind: K, params: Params<K>): { reply: Reply<K>; source: string } {
    const kept = BODY_KINDS.has(kind) ? this.#bodies.get(bodyKey(kind, params)) : undefined;
    if (!kept) throw unavailable('not-found', `This node does not hold that (${kind}).`);
    return { reply: decodeReply(kind, kept.bytes), source: kept.source };
  }

  /** Hashes the block first. It is copied, since a view would keep a whole reply alive. */
  keepBlock(cid: Uint8Array, bytes: Uint8Array): Uint8Array {
    const own = new Uint8Array(checkBlock(CID.decode(cid), bytes));
    this.#blocks.set(upperHex(cid), own);
    return own;
  }

  block(cid: Uint8Array): Uint8Array | undefined {
    return this.#blocks.get(upperHex(cid));
  }

  close(): void {
    this.#bodies.close();
    this.#blocks.close();
  }
}
