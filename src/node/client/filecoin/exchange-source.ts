/** A libp2p peer as a source: a Filecoin node for certificates alone, or a bridge for everything. */
import type { Connection, Libp2p } from '@libp2p/interface';
import type { Multiaddr } from '@multiformats/multiaddr';
import { asCount, asList, asText, type Cbor, decodeCbor, decodeFirstCbor, encodeCbor } from '../../../core/cbor.ts';
import { certificateFromCbor, entriesFromCbor } from '../../../core/filecoin/f3/cbor.ts';
import type { Certificate } from '../../../core/filecoin/f3/types.ts';
import { failureOf, messageOf, unavailable } from '../../../core/verdict.ts';
import { limiter } from '../../platform/timing.ts';
import { nameOf, parsePeerAddress } from '../p2p/addresses.ts';
import type { PeerNetwork } from '../p2p/network.ts';
import {
  chainProtocol,
  exchangeProtocol,
  MAX_ANSWER_BYTES,
  readToEnd,
  usingStream,
  writeToEnd,
} from './exchange-stream.ts';
import { REQUEST_TIMEOUT_MS } from './json-rpc.ts';
import { type FilecoinSource, readReply } from './source.ts';
import { lackOf, sourceAsking } from './wire.ts';

const MAX_IN_FLIGHT = 6;
const WHAT = 'The answer';

export function exchangeSource(libp2p: Libp2p, address: Multiaddr, network: string): FilecoinSource {
  const name = nameOf(address);
  const inFlight = limiter(MAX_IN_FLIGHT);
  let connection: Connection | undefined;

  async function exchange(protocol: string, question: Cbor): Promise<Uint8Array> {
    const signal = AbortSignal.timeout(REQUEST_TIMEOUT_MS);
    try {
      if (connection?.status !== 'open') connection = await libp2p.dial(address, { signal });
      const stream = await connection.newStream(protocol, { signal });
      return await usingStream(stream, async () => {
        const [answer] = await Promise.all([
          readToEnd(stream, MAX_ANSWER_BYTES),
          writeToEnd(stream, encodeCbor(question)),
        ]);
        return answer;
      });
    } catch (error) {
      if ((error as Error).name === 'UnsupportedProtocolError') {
        throw unavailable('request-unsupported', `${name} does not serve ${protocol}.`);
      }
      throw unavailable('source-unreachable', `${name} gave no answer: ${messageOf(error).slice(0, 120)}.`);
    }
  }

  async function askExchange(first: number, limit: number, withTable: boolean) {
    const answer = await inFlight(() => exchange(exchangeProtocol(network), [first, limit, withTable]));
    return readReply(name, () => {
      let [value, rest] = decodeFirstCbor(answer, WHAT);
      const [pending, table] = asList(value, WHAT, 2);
      const certificates: Certificate[] = [];
      // go-f3 may send one more than was asked for.
      while (rest.length && certificates.length < limit) {
        [value, rest] = decodeFirstCbor(rest, WHAT);
        certificates.push(certificateFromCbor(value));
      }
      return { pending: asCount(pending, WHAT), table: entriesFromCbor(table), certificates };
    });
  }

  async function askBridge(kind: string, argument: Cbor): Promise<Cbor> {
    const bytes = await inFlight(() => exchange(chainProtocol(network), [kind, argument]));
    const [succeeded, answer, message] = readReply(name, () => asList(decodeCbor(bytes, WHAT), WHAT, 2, 3));
    if (succeeded === true) return answer ?? null;
    const cause = readReply(name, () => asText(message, WHAT)).slice(0, 300);
    throw unavailable(lackOf(answer), `${name} has no answer: ${cause}`);
  }

  return {
    ...sourceAsking(name, askBridge),
    certificates: (first, limit) => askExchange(first, limit, false),
    async powerTable(instance) {
      // go-f3 resets the stream where it lacks the table. A peer that answers without it is there all the same.
      const { table } = await askExchange(instance, 0, true).catch((error) =>
        failureOf(error).reason === 'source-unreachable' && connection?.status === 'open'
          ? askExchange(instance, 0, false)
          : Promise.reject(error),
      );
      if (!table.length) throw unavailable('not-found', `${name} has no power table for F3 instance ${instance}.`);
      return table;
    },
  };
}

/** The given peers of a running network, as sources of the Filecoin network `name`. */
export const bridgeSources = ({ host }: PeerNetwork, peers: readonly string[], name: string): FilecoinSource[] =>
  peers.map((peer) => exchangeSource(host.libp2p, parsePeerAddress(peer), name));
