/** A Filecoin source's questions and answers as CBOR: what a bridge passes on, and what an evidence file holds. */
import { ethHex, parseHex } from '../../../core/bytes.ts';
import { asBytes, asCid, asCount, asList, asUint64, type Cbor, unknownFormat } from '../../../core/cbor.ts';
import {
  certificateFromCbor,
  certificateToCbor,
  entriesFromCbor,
  entriesToCbor,
} from '../../../core/filecoin/f3/cbor.ts';
import { MAX_BATCH } from '../../../core/filecoin/f3/types.ts';
import { isAddress } from '../../../core/fvm/address.ts';
import { type Reason, unavailable } from '../../../core/verdict.ts';
import type { ParentLog } from '../parent.ts';
import { type FilecoinSource, MAX_SPAN, readReply } from './source.ts';

const QUESTION = 'The question';
const ANSWER = 'The answer';

export type Ask = (kind: string, argument: Cbor) => Promise<Cbor>;

const LACKS = ['not-found', 'height-pruned', 'height-not-reached', 'request-unsupported'] as const;

/** Of a failure that is passed on, only a reason that tells what the source lacks is taken. */
export const lackOf = (reason: Cbor | undefined): Reason => LACKS.find((lack) => lack === reason) ?? 'source-error';

function logFromCbor(value: Cbor): ParentLog {
  const [address, topics, data, transaction] = asList(value, ANSWER, 4);
  return {
    address: asBytes(address, ANSWER, 20),
    topics: asList(topics, ANSWER, 0, 1, 2, 3, 4).map((topic) => asBytes(topic, ANSWER, 32)),
    data: asBytes(data, ANSWER),
    ...(transaction !== null && { transaction: ethHex(asBytes(transaction, ANSWER, 32)) }),
  };
}

const logToCbor = ({ address, topics, data, transaction }: ParentLog): Cbor => [
  address,
  topics,
  data,
  transaction ? parseHex(transaction) : null,
];

const pairOf = (argument: Cbor): [number, number] =>
  asList(argument, QUESTION, 2).map((value) => asCount(value, QUESTION)) as [number, number];

export async function answerFrom(source: FilecoinSource, kind: string, argument: Cbor): Promise<Cbor> {
  switch (kind) {
    case 'certificates': {
      const [first, limit] = pairOf(argument);
      const { pending, certificates } = await source.certificates(first, Math.min(limit, MAX_BATCH));
      return [pending, certificates.map(certificateToCbor)];
    }
    case 'powerTable':
      return entriesToCbor(await source.powerTable(asCount(argument, QUESTION)));
    case 'block':
      return source.block(asCid(argument, QUESTION));
    case 'head':
      return source.head();
    case 'tipsets': {
      const [from, to] = pairOf(argument);
      if (to < from || to - from >= MAX_SPAN) throw unknownFormat(QUESTION, `a span of 1 to ${MAX_SPAN} epochs`);
      return (await source.tipsets(from, to)).map(({ key, header }) => [key, header]);
    }
    case 'actorId': {
      const address = asBytes(argument, QUESTION);
      if (!isAddress(address)) throw unknownFormat(QUESTION, 'an address');
      return source.actorId(address);
    }
    case 'chainId':
      return source.chainId();
    case 'logs':
      return (await source.logs(asCount(argument, QUESTION))).map(logToCbor);
    case 'transactionHeight':
      return source.transactionHeight(asBytes(argument, QUESTION, 32));
    case 'loggedHeight': {
      const [hash, emitter] = asList(argument, QUESTION, 2);
      return source.loggedHeight(asBytes(hash, QUESTION, 32), asBytes(emitter, QUESTION, 20));
    }
    case 'call': {
      const [to, data, height] = asList(argument, QUESTION, 3);
      return (await source.call(asBytes(to, QUESTION, 20), asBytes(data, QUESTION), asCount(height, QUESTION))) ?? null;
    }
    default:
      throw unavailable('request-unsupported', 'That kind of question is not known.');
  }
}

export function sourceAsking(name: string, ask: Ask): FilecoinSource {
  async function asked<T>(kind: string, argument: Cbor, read: (answer: Cbor, what: string) => T): Promise<T> {
    const answer = await ask(kind, argument);
    return readReply(name, () => read(answer, ANSWER));
  }
  return {
    name,
    certificates: (first, limit) =>
      asked('certificates', [first, limit], (answer) => {
        const [pending, certificates] = asList(answer, ANSWER, 2);
        return {
          pending: asCount(pending, ANSWER),
          certificates: asList(certificates, ANSWER).map(certificateFromCbor),
        };
      }),
    powerTable: (instance) => asked('powerTable', instance, entriesFromCbor),
    block: (cid) => asked('block', cid, asBytes),
    head: () => asked('head', null, asBytes),
    tipsets: (from, to) =>
      asked('tipsets', [from, to], (answer) =>
        asList(answer, ANSWER).map((tipset) => {
          const [key, header] = asList(tipset, ANSWER, 2);
          return { key: asBytes(key, ANSWER), header: asBytes(header, ANSWER) };
        }),
      ),
    actorId: (address) => asked('actorId', address, asUint64),
    chainId: () => asked('chainId', null, asCount),
    logs: (height) => asked('logs', height, (answer) => asList(answer, ANSWER).map(logFromCbor)),
    transactionHeight: (hash) => asked('transactionHeight', hash, asCount),
    loggedHeight: (hash, emitter) => asked('loggedHeight', [hash, emitter], asCount),
    call: (to, data, height) =>
      asked('call', [to, data, height], (answer) => (answer === null ? undefined : asBytes(answer, ANSWER))),
  };
}
