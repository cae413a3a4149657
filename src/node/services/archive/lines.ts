/** Answers requests from replies that were filed in their wire form, with headers one by one. */
import type { Params, Reply, RequestKind } from '../../client/sources/source.ts';
import { decodeReply, encodeParams } from '../../client/sources/wire.ts';

/** The reply that was filed under these parameters. For an IPLD block, the two are its bare CID and its bare bytes. */
export type Lookup = (kind: RequestKind, params: Uint8Array) => Uint8Array | undefined;

export function findIn<K extends RequestKind>(lookup: Lookup, kind: K, params: Params<K>): Reply<K> | undefined {
  if (kind === 'ipld') return lookup(kind, (params as Params<'ipld'>).cid) as Reply<K> | undefined;
  const reply = lookup(kind, encodeParams(kind, params));
  return reply && decodeReply(kind, reply);
}

/** Like `findIn`, but it puts a span of headers together, as far as they go. */
export function answerFrom<K extends RequestKind>(lookup: Lookup, kind: K, params: Params<K>): Reply<K> | undefined {
  if (kind !== 'signedHeaders' && kind !== 'headers') return findIn(lookup, kind, params);
  const { from, count } = params as Params<'headers'>;
  const items: unknown[] = [];
  while (items.length < count) {
    const one = { from: from + items.length, count: 1 };
    const signed = findIn(lookup, 'signedHeaders', one)?.[0];
    const item = kind === 'signedHeaders' ? signed : (signed?.header ?? findIn(lookup, 'headers', one)?.[0]);
    if (!item) break;
    items.push(item);
  }
  return items.length ? (items as unknown as Reply<K>) : undefined;
}
