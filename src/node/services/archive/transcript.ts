import { keyOf } from '../../../core/bytes.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Exchange } from '../../client/reply-cache.ts';
import type { Getter, Params, Reply, RequestKind } from '../../client/sources/source.ts';
import { encodeParams, encodeReply } from '../../client/sources/wire.ts';
import { answerFrom, findIn } from './lines.ts';

/** One answer in its wire form. For an IPLD block, the two are its bare CID and its bare bytes. */
export interface Line {
  /** `filecoin` is a question of `client/filecoin/wire.ts`, with its outcome. */
  readonly kind: RequestKind | 'filecoin';
  readonly params: Uint8Array;
  readonly reply: Uint8Array;
}

const lineKey = (kind: Line['kind'], params: Uint8Array): string => `${kind} ${keyOf(params)}`;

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
    const key = lineKey(line.kind, line.params);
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

  readonly reply = (kind: Line['kind'], params: Uint8Array): Uint8Array | undefined =>
    this.#lines.get(lineKey(kind, params))?.reply;

  find<K extends RequestKind>(kind: K, params: Params<K>): Reply<K> | undefined {
    return findIn(this.reply, kind, params);
  }

  answer<K extends RequestKind>(kind: K, params: Params<K>): Reply<K> | undefined {
    return answerFrom(this.reply, kind, params);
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
