/** Filecoin's part of an evidence file: a transcript for each source, so that each answers again as it did. */
import { asList, type Cbor, decodeCbor, encodeCbor } from '../../../core/cbor.ts';
import { cidOf } from '../../../core/ipld.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import { type FilecoinSource, readReply } from '../../client/filecoin/source.ts';
import { answerFrom, lackOf, sourceAsking } from '../../client/filecoin/wire.ts';
import type { Transcript } from './transcript.ts';

const NAME = 'The evidence file';

export function recorded(source: FilecoinSource, transcript: Transcript): FilecoinSource {
  const file = (kind: string, argument: Cbor, outcome: Cbor): void =>
    transcript.addLine({ kind: 'filecoin', params: encodeCbor([kind, argument]), reply: encodeCbor(outcome) });
  const tapped = sourceAsking(source.name, async (kind, argument) => {
    try {
      const answer = await answerFrom(source, kind, argument);
      file(kind, argument, [true, answer]);
      return answer;
    } catch (error) {
      file(kind, argument, [false, failureOf(error).reason]);
      throw error;
    }
  });
  return {
    ...tapped,
    // Which spans a walk asks for depends on timing. Their headers serve any walk as blocks.
    async tipsets(from, to) {
      const offers = await (from === to ? tapped : source).tipsets(from, to);
      for (const { header } of offers) file('block', cidOf(header), [true, header]);
      return offers;
    },
  };
}

export const replayed = (transcript: Transcript, index: number): FilecoinSource =>
  sourceAsking(index ? `source ${index + 1} of the evidence file` : 'the evidence file', async (kind, argument) => {
    const reply = transcript.reply('filecoin', encodeCbor([kind, argument]));
    const message = `${NAME} does not hold all that is needed of Filecoin (${kind}).`;
    if (!reply) throw unavailable(kind === 'tipsets' ? 'request-unsupported' : 'not-found', message);
    const [succeeded, answer = null] = readReply(NAME, () => asList(decodeCbor(reply, 'An answer'), 'An answer', 2));
    if (succeeded === true) return answer;
    throw unavailable(lackOf(answer), `The exporter's source of Filecoin had no answer (${kind}).`);
  });
