/**
 * A simulated Filecoin over the recorded root chain: epoch N runs what root block N did. Its headers
 * and certificates are generated, and really signed. Some empty blocks become null rounds.
 */
import { CID } from 'multiformats/cid';
import { concatBytes, ethHex } from '../../../src/core/bytes.ts';
import { bigIntField } from '../../../src/core/cbor.ts';
import type { Certificate, PowerTable, Tipset } from '../../../src/core/filecoin/f3/types.ts';
import { tipsetKey } from '../../../src/core/filecoin/header.ts';
import { decodeChainMessage } from '../../../src/core/ipc/chain-message.ts';
import { ethTransactionOf } from '../../../src/core/ipc/eth-transaction.ts';
import { logsOf } from '../../../src/core/ipc/logs.ts';
import { unavailable } from '../../../src/core/verdict.ts';
import type { FilecoinSource } from '../../../src/node/client/filecoin/source.ts';
import type { ParentLog } from '../../../src/node/client/parent.ts';
import { Blocks } from '../../core/fvm/support.ts';
import { demoRecording, demoSource } from '../demo.ts';
import { certify, committee, delta, keyOf, tipsetAt } from './committee.ts';

const CHAIN_ID = 4100;
const EPOCHS_PER_CERTIFICATE = 20;

export function putAmt(blocks: Blocks, values: readonly unknown[]) {
  const bitmap = (count: number) => Uint8Array.of(2 ** count - 1);
  const leaf = (some: readonly unknown[]) => [bitmap(some.length), [], some];
  if (values.length <= 8) return blocks.put([0, values.length, leaf(values)]);
  const links = Array.from({ length: Math.ceil(values.length / 8) }, (_, i) =>
    blocks.put(leaf(values.slice(8 * i, 8 * i + 8))),
  );
  return blocks.put([1, values.length, [bitmap(links.length), links, []]]);
}

export interface HeaderFields {
  miner?: number;
  parents: readonly CID[];
  epoch: number;
  state: CID;
  receipts: CID;
  messages: CID;
  time: number;
}

export function putHeader(
  blocks: Blocks,
  { miner = 0, parents, epoch, state, receipts, messages, time }: HeaderFields,
) {
  const start = [Uint8Array.of(0, miner), null, null, [], [], parents, bigIntField(BigInt(epoch))];
  return blocks.put([...start, epoch, state, receipts, messages, null, time, null, 0, bigIntField(100n)]);
}

export async function simulateFilecoin({ from = 100, to = 300, firstCertified = from } = {}) {
  const [root, recording] = await Promise.all([demoSource('root'), demoRecording('root')]);
  const blocks = new Blocks();
  const tipsets: Tipset[] = [];
  const logs = new Map<number, ParentLog[]>();
  const heights = new Map<string, number>();
  let [parents, ran, receipts] = [[blocks.put('genesis')], from - 1, putAmt(blocks, [])];
  for (let epoch = from; epoch <= to; epoch++) {
    const transactions = await root.get('transactions', { height: epoch });
    if (!transactions.length && epoch % 7 < 2 && epoch !== from) continue;
    const results = (await root.get('results', { height: epoch })).transactions;
    const signed = transactions.flatMap((bytes, i) => {
      const decoded = decodeChainMessage(bytes);
      if (decoded.kind !== 'signed') return [];
      const { message: m, signature, origin } = decoded;
      const [value, cap, premium] = [m.value, m.gasFeeCap, m.gasPremium].map(bigIntField);
      const fields = [0, m.to, m.from, m.nonce, value, m.gasLimit, cap, premium, m.method, m.params];
      const cid = blocks.put([
        fields,
        concatBytes(Uint8Array.of(origin === 'EthereumEIP1559' ? 3 : 1), signature.bytes),
      ]);
      const hash = ethHex(
        (origin === 'EthereumEIP1559' && ethTransactionOf(decoded, BigInt(CHAIN_ID))?.hash) || cid.multihash.digest,
      );
      heights.set(hash, epoch);
      return [
        { cid, code: results[i]!.code, logs: logsOf(results[i]!.events).map((log) => ({ ...log, transaction: hash })) },
      ];
    });
    logs.set(
      epoch,
      signed.flatMap((one) => one.logs),
    );
    const state = CID.decode(await root.get('stateRoot', { height: ran }));
    const time = Math.floor(recording.timeOf(epoch) / 1000);
    // Two miners include the same messages, which run once.
    const messages = blocks.put([
      putAmt(blocks, []),
      putAmt(
        blocks,
        signed.map(({ cid }) => cid),
      ),
    ]);
    parents = [1, 2].map((miner) => putHeader(blocks, { miner, parents, epoch, state, receipts, messages, time }));
    tipsets.push(tipsetAt(epoch, tipsetKey(parents)));
    [ran, receipts] = [
      epoch,
      putAmt(
        blocks,
        signed.map(({ code }) => [code, new Uint8Array(), 1, null]),
      ),
    ];
  }

  const { trust, state: start } = committee();
  const certificates: Certificate[] = [];
  const tables: PowerTable[] = [];
  for (let state = start, at = firstCertified; at < to; at += EPOCHS_PER_CERTIFICATE) {
    const decided = tipsets.filter(({ epoch }) => epoch >= at && epoch < at + EPOCHS_PER_CERTIFICATE);
    const deltas = state.instance === 1 ? [delta(2, 5), delta(5, 50, keyOf(5))] : [];
    tables.push(state.table);
    const next = certify(state, decided, { deltas });
    certificates.push(next.certificate);
    state = next.state;
  }

  const lacking = () => unavailable('not-found', 'The simulation has no such thing: not found.');
  const simulation = {
    trust,
    tipsets,
    certificates,
    /** Certificates are served up to the last whose head is no higher. */
    finalUpTo: to,
    source: {
      name: 'simulation',
      async certificates(first, limit) {
        const served = certificates.filter(({ chain }) => chain.at(-1)!.epoch <= simulation.finalUpTo);
        return { pending: served.length, certificates: served.slice(first, first + limit) };
      },
      powerTable: async (instance) => tables[instance] ?? Promise.reject(lacking()),
      block: async (cid) => blocks.map.get(`${cid}`) ?? root.get('ipld', { cid: cid.bytes }),
      head: async () => tipsets.at(-1)!.key,
      chainId: async () => CHAIN_ID,
      logs: async (height) => logs.get(height) ?? [],
      transactionHeight: async (hash) => heights.get(ethHex(hash)) ?? Promise.reject(lacking()),
    } satisfies FilecoinSource as FilecoinSource,
  };
  return simulation;
}
