/** One chain of an evidence file as a source. A check may come to its headers in another order than the exporter did. */
import { upperHex } from '../../../core/bytes.ts';
import { validatorsHash } from '../../../core/cometbft/hashes.ts';
import type { Validator } from '../../../core/cometbft/types.ts';
import type { Params, Reply, RequestKind, Source } from '../../client/sources/source.ts';
import { decodeReply } from '../../client/sources/wire.ts';
import type { Transcript } from './transcript.ts';

export function fileSource(transcript: Transcript): Source {
  const get = transcript.getter('The evidence file');
  let sets: ReadonlyMap<string, readonly Validator[]> | undefined;

  /** A file has each set once, under the first block for which it was needed. */
  function setOf(height: number): readonly Validator[] | undefined {
    const headerAt = (from: number) => transcript.answer('headers', { from, count: 1 })?.[0];
    const hash = headerAt(height)?.validatorsHash ?? (height > 1 && headerAt(height - 1)?.nextValidatorsHash);
    sets ??= new Map(
      transcript
        .lines()
        .flatMap(({ kind, reply }) => (kind === 'validators' ? [decodeReply(kind, reply)] : []))
        .map((set) => [upperHex(validatorsHash(set)), set]),
    );
    return hash ? sets.get(upperHex(hash)) : undefined;
  }

  return {
    name: 'the evidence file',
    async get<K extends RequestKind>(kind: K, params: Params<K>) {
      const elsewhere =
        kind === 'validators' && !transcript.find(kind, params) && setOf((params as Params<'validators'>).height);
      return elsewhere ? (elsewhere as Reply<K>) : get(kind, params);
    },
    atHand(kind, params) {
      try {
        const reply = transcript.answer(kind, params);
        return !!reply && (!('count' in params) || (reply as readonly unknown[]).length === params.count);
      } catch {
        // Asking for it tells what is wrong with it.
        return true;
      }
    },
  };
}
