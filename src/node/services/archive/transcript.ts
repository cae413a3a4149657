import { upperHex } from '../../../core/bytes.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Exchange } from '../../client/reply-cache.ts';
import type { Getter, Params, Reply, RequestKind } from '../../client/sources/source.ts';
import { decodeReply, encodeParams, encodeReply } from '../../client/sources/wire.ts';

/** One answer in its wire form. For an IPLD block, the two are its bare CID and its bare bytes. */
export interface Line {
  /** `filecoin` is a question of `client/filecoin/wire.ts`, with its outcome. */
  readonly kind: RequestKind | 'filecoin';
  readonly params: Uint8Array;
  readonly reply: Uint8Array;
}

const keyOf = (kind: Line['kind'], params: Uint8Array): string => `${kind} ${upperHex(params)}`;

/** What sources said about one chain. Headers are filed one by one, so that any span can be asked of it. */
export class Transcript {
  readonly #lines = new Map<string, Line>();
  #bytes = 0;

  get bytes(): number {
    return this.#bytes;
  }

  lines(): Line[] {
    return [...this.#lines.values()];
  }

  addLine(line: Line): void {
    const key = keyOf(line.kind, line.params);
    this.#bytes += line.reply.length - (this.#lines.get(key)?.reply.length ?? 0);
    this.#lines.set(key, line);
  }

  add<K extends RequestKind>({ kind, params, reply }: Exchange<K>): void {
    if (kind === 'ipld') {
      this.addLine({ kind, params: (params as Params<'ipld'>).cid, reply: reply as Uint8Array });
      return;
    }
    if (kind !== 'signedHeaders' && kind !== 'headers') {
      this.addLine({ kind, params: encodeParams(kind, params), reply: encodeReply(kind, reply) });
      return;
    }
    const { from, count } = params as Params<'headers'>;
    (reply as readonly unknown[]).slice(0, count).forEach((item, index) => {
      this.addLine({
        kind,
        params: encodeParams('headers', { from: from + index, count: 1 }),
        reply: encodeReply(kind, [item] as Reply<K>),
      });
    });
  }

  reply(kind: Line['kind'], params: Uint8Array): Uint8Array | undefined {
    return this.#lines.get(keyOf(kind, params))?.reply;
  }

  find<K extends RequestKind>(kind: K, params: Params<K>): Reply<K> | undefined {
    if (kind === 'ipld') return this.reply(kind, (params as Params<'ipld'>).cid) as Reply<K> | undefined;
    const reply = this.reply(kind, encodeParams(kind, params));
    return reply && decodeReply(kind, reply);
  }

  #span(kind: 'signedHeaders' | 'headers', { from, count }: Params<'headers'>): unknown[] | undefined {
    const items: unknown[] = [];
    while (items.length < count) {
      const one = { from: from + items.length, count: 1 };
      const signed = this.find('signedHeaders', one)?.[0];
      const item = kind === 'signedHeaders' ? signed : (signed?.header ?? this.find('headers', one)?.[0]);
      if (!item) break;
      items.push(item);
    }
    return items.length ? items : undefined;
  }

  answer<K extends RequestKind>(kind: K, params: Params<K>): Reply<K> | undefined {
    if (kind !== 'signedHeaders' && kind !== 'headers') return this.find(kind, params);
    return this.#span(kind, params as Params<'headers'>) as Reply<K> | undefined;
  }

  /** Answers as a source does. `name` says in errors what was asked, and starts a sentence. */
  getter(name: string): Getter {
    return async <K extends RequestKind>(kind: K, params: Params<K>) => {
      const isSpan = kind === 'signedHeaders' || kind === 'headers';
      const reply = this.answer(kind, params);
      if (reply !== undefined) return reply;
      if (kind === 'statePath' || kind === 'estimateGas' || kind.startsWith('broadcast'))
        throw unavailable('request-unsupported', `${name} does not answer this kind of request (${kind}).`);
      if (kind === 'ipld') throw unavailable('ipld-block-missing', `${name} lacks an IPLD block that is needed.`);
      const { height, from } = params as { height?: number; from?: number };
      const what = isSpan
        ? `header ${from}`
        : height
          ? `the ${kind === 'stateRoot' ? 'state root' : kind} of block ${height}`
          : `an answer to ${kind}`;
      throw unavailable('not-found', `${name} does not hold ${what}.`);
    };
  }
}
