/**
 * A simulated Filecoin over the recorded root chain: epoch N runs what root block N did. Its headers
 * and certificates are generated, and really signed. Some empty blocks become null rounds.
 */
import { CID } from 'multiformats/cid';
import { concatBytes, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { bigIntField, decodeCbor } from '../../../src/core/cbor.ts';
import type { AbciEvent } from '../../../src/core/cometbft/types.ts';
import type { Certificate, PowerTable, Tipset } from '../../../src/core/filecoin/f3/types.ts';
import { blocksOfKey, tipsetKey } from '../../../src/core/filecoin/header.ts';
import { openState, resolveAddress, type StateTree } from '../../../src/core/fvm/state.ts';
import { decodeChainMessage } from '../../../src/core/ipc/chain-message.ts';
import { ethTransactionOf } from '../../../src/core/ipc/eth-transaction.ts';
import { logsOf } from '../../../src/core/ipc/logs.ts';
import { RAW } from '../../../src/core/ipld.ts';
import { unavailable } from '../../../src/core/verdict.ts';
import type { FilecoinSource } from '../../../src/node/client/filecoin/source.ts';
import type { ParentLog } from '../../../src/node/client/parent.ts';
import { Blocks } from '../../core/fvm/support.ts';
import { demoRecording, demoSource } from '../demo.ts';
import { certify, committee, delta, keyOf, tipsetAt } from './committee.ts';

const CHAIN_ID = 4100;
const EPOCHS_PER_CERTIFICATE = 20;

/** Without `bitWidth`, in the old form of message lists and receipts. */
export function putAmt(blocks: Blocks, values: readonly unknown[], bitWidth?: number) {
  const width = 2 ** (bitWidth ?? 3);
  const root = (height: number, node: unknown) =>
    blocks.put([...(bitWidth ? [bitWidth] : []), height, values.length, node]);
  const bitmap = (count: number) =>
    Uint8Array.from({ length: width / 8 }, (_, byte) => 2 ** Math.max(0, Math.min(8, count - 8 * byte)) - 1);
  const leaf = (some: readonly unknown[]) => [bitmap(some.length), [], some];
  if (values.length <= width) return root(0, leaf(values));
  const links = Array.from({ length: Math.ceil(values.length / width) }, (_, i) =>
    blocks.put(leaf(values.slice(width * i, width * (i + 1)))),
  );
  return root(1, [bitmap(links.length), links, []]);
}

/** The FVM's events, which Fendermint reports as ABCI events, as a receipt's events root. */
function putEvents(blocks: Blocks, events: readonly AbciEvent[]) {
  const stamped = events
    .filter(({ type }) => type === 'event')
    .map(({ attributes }) => [
      Number(attributes.find(({ key }) => key === 'emitter.id')!.value),
      attributes
        .filter(({ key }) => !key.startsWith('emitter.'))
        .map(({ key, value }) => [3, key, RAW, parseHex(value)]),
    ]);
  return stamped.length ? putAmt(blocks, stamped, 5) : null;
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

export interface SimulationOptions {
  /** The root chain's blocks that it runs. */
  from?: number;
  to?: number;
  /** The epochs that certificates cover. */
  firstCertified?: number;
  lastCertified?: number;
  /** Empty epochs that are put in after a root block, and move the later ones up. */
  gap?: { after: number; epochs: number };
  /** Heights that a subnet names, which therefore are no null rounds. */
  named?: readonly number[];
  /** An epoch's time in milliseconds. By default it is that of its root block. */
  timeOf?: (epoch: number) => number;
}

export type Simulation = Awaited<ReturnType<typeof simulateFilecoin>>;

export async function simulateFilecoin(options: SimulationOptions = {}) {
  const [root, recording] = await Promise.all([demoSource('root'), demoRecording('root')]);
  const { from = 100, to = 300, gap = { after: to, epochs: 0 }, timeOf = recording.timeOf } = options;
  const epochOf = (height: number) => (height > gap.after ? height + gap.epochs : height);
  const { firstCertified = from, lastCertified = epochOf(to) - 1 } = options;
  const blocks = new Blocks();
  const tipsets: Tipset[] = [];
  const logs = new Map<number, ParentLog[]>();
  const heights = new Map<string, number>();
  /** The state that each tipset's headers name. */
  const states = new Map<number, CID>();
  const none = putAmt(blocks, []);
  let [parents, receipts] = [[blocks.put('genesis')], none];
  let state = CID.decode(await root.get('stateRoot', { height: from - 1 }));
  const { powerTable, commitments } = tipsetAt(0);
  function mine(epoch: number, messages: CID, miners: readonly number[]) {
    const time = Math.floor(timeOf(epoch) / 1000);
    parents = miners.map((miner) => putHeader(blocks, { miner, parents, epoch, state, receipts, messages, time }));
    tipsets.push({ epoch, key: tipsetKey(parents), powerTable, commitments });
    states.set(epoch, state);
  }
  async function idle(first: number, count: number) {
    const [version, actors] = decodeCbor(await root.get('ipld', { cid: state.bytes }), 'state') as any;
    const messages = blocks.put([none, none]);
    for (let epoch = first; epoch < first + count; epoch++) {
      mine(epoch, messages, [1]);
      // As on Filecoin, each epoch has a state root of its own.
      [state, receipts] = [blocks.put([version, actors, parents[0]]), none];
    }
  }
  for (let height = from; height <= to; height++) {
    if (height === gap.after + 1) await idle(height, gap.epochs);
    const epoch = epochOf(height);
    const transactions = await root.get('transactions', { height });
    if (!transactions.length && height % 7 < 2 && height !== from && !options.named?.includes(height)) continue;
    const results = (await root.get('results', { height })).transactions;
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
      const { code, events } = results[i]!;
      return [{ cid, code, events, logs: logsOf(events).map((log) => ({ ...log, transaction: hash })) }];
    });
    logs.set(
      epoch,
      signed.flatMap((one) => one.logs),
    );
    const cids = signed.map(({ cid }) => cid);
    // Two miners include the same messages, which run once.
    mine(epoch, blocks.put([none, putAmt(blocks, cids)]), [1, 2]);
    state = CID.decode(await root.get('stateRoot', { height }));
    receipts = putAmt(
      blocks,
      signed.map(({ code, events }) => [code, new Uint8Array(), 1, putEvents(blocks, events)]),
    );
  }

  const { trust, state: start } = committee();
  const certificates: Certificate[] = [];
  const tables: PowerTable[] = [];
  for (let state = start, at = firstCertified; at <= lastCertified; at += EPOCHS_PER_CERTIFICATE) {
    const decided = tipsets.filter(({ epoch }) => epoch >= at && epoch < at + EPOCHS_PER_CERTIFICATE);
    const deltas = state.instance === 1 ? [delta(2, 5), delta(5, 50, keyOf(5))] : [];
    tables.push(state.table);
    const next = certify(state, decided, { deltas });
    certificates.push(next.certificate);
    state = next.state;
  }

  const lacking = () => unavailable('not-found', 'The simulation has no such thing: not found.');
  const newestState = (): Promise<StateTree> => openState(simulation.source.block, states.get(tipsets.at(-1)!.epoch)!);
  const simulation = {
    trust,
    tipsets,
    states,
    logs,
    epochOf,
    certificates,
    /** Certificates are served up to the last whose head is no higher. */
    finalUpTo: epochOf(to),
    source: {
      name: 'simulation',
      async certificates(first, limit) {
        const served = certificates.filter(({ chain }) => chain.at(-1)!.epoch <= simulation.finalUpTo);
        return { pending: served.length, certificates: served.slice(first, first + limit) };
      },
      powerTable: async (instance) => tables[instance] ?? Promise.reject(lacking()),
      block: async (cid) => blocks.map.get(`${cid}`) ?? root.get('ipld', { cid: cid.bytes }),
      head: async () => tipsets.at(-1)!.key,
      async tipsets(from, to) {
        const [first, last] = [from, to].map((bound) => tipsets.findIndex(({ epoch }) => epoch >= bound));
        if (last! < 0) throw unavailable('height-not-reached', 'The simulation ends below that.');
        return tipsets
          .slice(first, last! + 1)
          .map(({ key }) => ({ key, header: blocks.map.get(`${blocksOfKey(key)[0]}`)! }));
      },
      actorId: async (address) => (await resolveAddress(await newestState(), address)) ?? Promise.reject(lacking()),
      chainId: async () => CHAIN_ID,
      logs: async (height) => logs.get(height) ?? [],
      transactionHeight: async (hash) => heights.get(ethHex(hash)) ?? Promise.reject(lacking()),
      loggedHeight: () => Promise.reject(lacking()),
      call: async () => undefined,
    } satisfies FilecoinSource as FilecoinSource,
  };
  return simulation;
}
