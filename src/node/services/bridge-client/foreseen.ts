import { upperHex } from '../../../core/bytes.ts';
import { unavailable } from '../../../core/verdict.ts';
import { excuseOf } from '../../client/sources/excuses.ts';
import type { Params, Reply, RequestKind } from '../../client/sources/source.ts';
import { encodeParams, isRequestKind } from '../../client/sources/wire.ts';
import { Transcript } from '../archive/transcript.ts';
import type { ProofLine } from './protocol.ts';

/** Answers that the next block can change. */
const PASSING: ReadonlySet<RequestKind> = new Set(['status', 'findByAddress']);

/** One chain's share of a proof. It answers as the bridge would have, so everything in it meets the same checks. */
export class Foreseen {
  readonly #answers = new Transcript();
  readonly #lacks = new Map<string, string>();

  constructor(lines: readonly ProofLine[]) {
    for (const { kind, params, reply, lack } of lines) {
      if (lack) this.#lacks.set(`${kind} ${upperHex(params)}`, lack);
      else if (isRequestKind(kind)) this.#answers.addLine({ kind, params, reply });
    }
  }

  get bytes(): number {
    return this.#answers.bytes;
  }

  /** The answer, if the proof has it. What may have changed since is given only while the proof is `fresh`. */
  answer<K extends RequestKind>(kind: K, params: Params<K>, fresh: boolean): Reply<K> | undefined {
    const lack = fresh ? this.#lacks.get(`${kind} ${upperHex(encodeParams(kind, params))}`) : undefined;
    if (lack) throw unavailable(excuseOf(lack), `The bridge's node has no answer to that (${kind}).`);
    return fresh || !PASSING.has(kind) ? this.#answers.answer(kind, params) : undefined;
  }
}
