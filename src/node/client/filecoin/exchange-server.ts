/** Passes a Filecoin source on to libp2p peers. It checks nothing: its clients check everything. */
import type { Libp2p, Stream } from '@libp2p/interface';
import { concatBytes } from '../../../core/bytes.ts';
import { asList, asUint64, type Cbor, decodeCbor, encodeCbor } from '../../../core/cbor.ts';
import { certificateToCbor, entriesToCbor } from '../../../core/filecoin/f3/cbor.ts';
import { MAX_BATCH } from '../../../core/filecoin/f3/types.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Fallback } from '../sources/fallback.ts';
import { chainProtocol, exchangeProtocol, readToEnd, usingStream, writeToEnd } from './exchange-stream.ts';
import type { FilecoinSource } from './source.ts';
import { answerFrom } from './wire.ts';

const MAX_QUESTION_BYTES = 256;
const MAX_STREAMS_PER_PEER = 16;
/** Over all peers, so that they cannot queue work without end at the source. */
const MAX_OPEN_QUESTIONS = 256;
const WHAT = 'The question';

type Sources = Fallback<FilecoinSource>;

async function answerExchange(sources: Sources, question: Cbor): Promise<Uint8Array> {
  const [from, most, withTable] = asList(question, WHAT, 3);
  const first = Math.min(Number(asUint64(from, WHAT)), Number.MAX_SAFE_INTEGER);
  const limit = Math.min(Number(asUint64(most, WHAT)), MAX_BATCH);
  const { pending, certificates } = await sources.ask((source) => source.certificates(first, limit));
  const table = withTable === true && first <= pending ? await sources.ask((source) => source.powerTable(first)) : [];
  return concatBytes(...[[pending, entriesToCbor(table)], ...certificates.map(certificateToCbor)].map(encodeCbor));
}

async function answerChain(sources: Sources, question: Cbor): Promise<Uint8Array> {
  const [kind, argument] = asList(question, WHAT, 2);
  try {
    return encodeCbor([true, await sources.ask((source) => answerFrom(source, `${kind}`, argument ?? null))]);
  } catch (error) {
    // The failure's own sentence would tell peers the address of the bridge's source.
    const { reason } = failureOf(error);
    return encodeCbor([false, reason, `its Filecoin source failed (${reason}).`]);
  }
}

export async function serveFilecoin(libp2p: Libp2p, network: string, sources: Sources): Promise<void> {
  let open = 0;
  const handler =
    (answer: typeof answerChain) =>
    async (stream: Stream): Promise<void> => {
      open++;
      await usingStream(stream, async () => {
        if (open > MAX_OPEN_QUESTIONS) throw new Error('too many questions are open');
        const question = decodeCbor(await readToEnd(stream, MAX_QUESTION_BYTES), WHAT);
        await writeToEnd(stream, await answer(sources, question));
      })
        // The reset of the stream is the whole answer, as in go-f3.
        .catch(() => {});
      open--;
    };
  const options = { maxInboundStreams: MAX_STREAMS_PER_PEER };
  await libp2p.handle(exchangeProtocol(network), handler(answerExchange), options);
  await libp2p.handle(chainProtocol(network), handler(answerChain), options);
}
