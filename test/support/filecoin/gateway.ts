/** A simulated Filecoin behind Lotus's gateway, with its default limits and its error texts (`gateway/`, `node/impl/`). */
import { CID } from 'multiformats/cid';
import { bigIntToBytes, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { asBigInt, decodeCbor, encodeCbor } from '../../../src/core/cbor.ts';
import type { Tipset } from '../../../src/core/filecoin/f3/types.ts';
import { blocksOfKey, decodeHeader, tipsetCid, tipsetHash } from '../../../src/core/filecoin/header.ts';
import { formatAddress, fromEthAddress, parseAddress, toEthAddress } from '../../../src/core/fvm/address.ts';
import { quantity } from '../../../src/node/client/filecoin/ethereum-api.ts';
import { filecoinParent } from '../../../src/node/prove/filecoin/filecoin-parent.ts';
import { base64, basicMethods, link, logJson, serveMethods, tableJson } from './lotus-server.ts';
import type { Simulation } from './simulated.ts';

export interface GatewayOptions {
  /** Epochs of state. */
  stateKept?: number;
  /** Epochs for which anything is given by height. */
  lookBack?: number;
  /** Epochs for which a transaction is found by its hash. */
  transactionsKept?: number;
  /** Whether it says of a missing block what Forest says. */
  forest?: boolean;
  f3Disabled?: boolean;
  /** As a node is by default. */
  ethDisabled?: boolean;
  /** How long a round trip takes. With it, `rounds` counts them. */
  delayMs?: number;
}

const F3_METHODS = ['F3GetCertificate', 'F3GetLatestCertificate', 'F3GetPowerTableByInstance'];
const ETH_DISABLED = 'module disabled, enable with Fevm.EnableEthRPC / LOTUS_FEVM_ENABLEETHRPC';
const MAX_LOG_RANGE = 2880;

function headerJson(bytes: Uint8Array) {
  const fields = decodeCbor(bytes, 'header') as any[];
  const amount = (at: number) => `${asBigInt(fields[at], 'amount')}`;
  return {
    Miner: formatAddress(fields[0]),
    Ticket: null,
    ElectionProof: null,
    BeaconEntries: null,
    WinPoStProof: null,
    Parents: fields[5].map(link),
    ParentWeight: amount(6),
    Height: fields[7],
    ParentStateRoot: link(fields[8]),
    ParentMessageReceipts: link(fields[9]),
    Messages: link(fields[10]),
    BLSAggregate: null,
    Timestamp: fields[12],
    BlockSig: null,
    ForkSignaling: fields[14],
    ParentBaseFee: amount(15),
  };
}

export async function serveGateway(
  { source, tipsets, states, certificates }: Simulation,
  options: GatewayOptions = {},
) {
  const {
    stateKept = 2000,
    lookBack = 2880,
    transactionsKept = 20,
    forest,
    f3Disabled,
    ethDisabled,
    delayMs,
  } = options;
  const head = tipsets.at(-1)!.epoch;
  const latest = tipsets.at(-2)!.epoch;
  const parent = filecoinParent({ sources: [source] });
  const lastUse = new Map([...states].map(([epoch, state]) => [`${state}`, epoch]));
  const isDropped = (state: CID) => (lastUse.get(`${state}`) ?? head) < head - stateKept;
  const fail = (message: string): never => {
    throw new Error(message);
  };

  function within(epoch: number) {
    if (epoch > head) fail('tipset height in future');
    if (head - epoch > lookBack) fail('bad tipset height: lookbacks of more than 24h0m0s are disallowed');
    return epoch;
  }
  const from = (epoch: number) => tipsets.find((tipset) => tipset.epoch >= epoch)!;
  const tipsetJson = async ({ key, epoch }: Tipset) => ({
    Cids: blocksOfKey(key).map(link),
    Blocks: await Promise.all(blocksOfKey(key).map(async (cid) => headerJson(await source.block(cid)))),
    Height: epoch,
  });
  async function indexOf([first]: { '/': string }[], end: 'from' | 'to') {
    const { epoch } = decodeHeader(decodeCbor(await source.block(CID.parse(first!['/'])), 'header'));
    if (head - epoch > lookBack)
      fail(`gateway: checking '${end}' tipset: bad tipset: lookbacks of more than 24h0m0s are disallowed`);
    return tipsets.indexOf(from(epoch));
  }
  /** Lotus stores each tipset's key as a block. Only the early ones are ever asked for so. */
  const keys = new Map(tipsets.slice(0, 500).map(({ key }) => [`${tipsetCid(key)}`, encodeCbor(key)]));
  async function readObject(cid: CID) {
    const bytes = isDropped(cid) ? undefined : await source.block(cid).catch(() => keys.get(`${cid}`));
    return bytes ?? fail(forest ? `can't find object with cid=${cid}` : `blockstore get: ipld: could not find ${cid}`);
  }
  function executedAt(tag: string) {
    const epoch = tag === 'latest' ? latest : tag === 'finalized' ? latest - 25 : within(Number(tag));
    return epoch > head - 1 ? fail("requested a future epoch (beyond 'latest')") : epoch;
  }
  async function stateAt(tag: string) {
    const epoch = executedAt(tag);
    const state = states.get(from(epoch + 1).epoch)!;
    if (isDropped(state))
      fail(
        `failed to lookup contract: load state tree: failed to load state tree ${state}: failed to load hamt node: ipld: could not find ${state}`,
      );
    return (await parent.stateAfter(epoch)).value;
  }
  async function recent(hash: string) {
    const epoch = await source.transactionHeight(parseHex(hash)).catch(() => undefined);
    return epoch !== undefined && head - epoch <= transactionsKept ? epoch : undefined;
  }

  const methods: Parameters<typeof serveMethods>[0] = {
    ...basicMethods(source),
    'Filecoin.F3GetPowerTableByInstance': async (instance) =>
      source
        .powerTable(instance)
        .then(tableJson, () =>
          fail(`cannot return future power table for instance ${instance} > ${certificates.length}`),
        ),
    ...(f3Disabled && Object.fromEntries(F3_METHODS.map((name) => [`Filecoin.${name}`, () => fail('f3 is disabled')]))),
    'Filecoin.ChainReadObj': async (cid) => base64(await readObject(CID.parse(cid['/']))),
    'Filecoin.ChainHead': () => tipsetJson(tipsets.at(-1)!),
    'Filecoin.ChainGetTipSetAfterHeight': (epoch) => tipsetJson(from(within(epoch))),
    async 'Filecoin.ChainGetPath'(start, end) {
      const path = tipsets.slice((await indexOf(start, 'from')) + 1, (await indexOf(end, 'to')) + 1);
      return Promise.all(path.map(async (tipset) => ({ Type: 'apply', Val: await tipsetJson(tipset) })));
    },
    'Filecoin.StateLookupID': (address) =>
      source.actorId(parseAddress(address)).then(
        (id) => `f0${id}`,
        () => fail('actor not found'),
      ),
    eth_blockNumber: () => quantity(latest),
    async eth_getLogs({ fromBlock, toBlock, address }) {
      const [first, last] = [within(Number(fromBlock)), within(Number(toBlock))];
      if (last - first > MAX_LOG_RANGE) fail(`block range exceeds maximum of ${MAX_LOG_RANGE} (got ${last - first})`);
      if (last >= head) fail('events for the requested block are not yet available');
      const epochs = Array.from({ length: last - first + 1 }, (_, i) => first + i);
      const logs = await Promise.all(
        epochs.map(async (epoch) =>
          (await source.logs(epoch)).map((log) => ({ ...logJson(log), blockNumber: quantity(epoch) })),
        ),
      );
      return logs.flat().filter((log) => !address || log.address === address);
    },
    async eth_getTransactionByHash(hash) {
      const epoch = await recent(hash);
      return epoch === undefined ? null : { blockNumber: quantity(epoch) };
    },
    async eth_getTransactionReceipt(hash) {
      const epoch = await recent(hash);
      const call = epoch && (await parent.calls(epoch)).value.find((one) => one.hash === hash);
      return call ? { status: quantity(Number(call.succeeded)) } : null;
    },
    async eth_getBlockByNumber(tag, full) {
      const epoch = executedAt(tag);
      const tipset = tipsets.findLast((one) => one.epoch <= epoch)!;
      if (tipset.epoch !== epoch && tag.startsWith('0x')) fail(`requested epoch was a null round (${epoch})`);
      const calls = full ? (await parent.calls(tipset.epoch)).value : [];
      return {
        number: quantity(tipset.epoch),
        hash: ethHex(tipsetHash(tipset.key)),
        timestamp: quantity((await tipsetJson(tipset)).Blocks[0]!.Timestamp),
        transactions: calls.map(({ hash, from, to, value, input }) => ({
          hash,
          from: ethHex(toEthAddress(from) ?? new Uint8Array(20)),
          to: ethHex(toEthAddress(to) ?? new Uint8Array(20)),
          value: quantity(value),
          input: ethHex(input),
        })),
      };
    },
    async eth_getStorageAt(address, slot, tag) {
      const [word] = await (await stateAt(tag)).storage(fromEthAddress(parseHex(address)), [BigInt(slot)]);
      return ethHex(bigIntToBytes(word!, 32));
    },
    async eth_call({ to, data }, tag) {
      const output = await source.call(parseHex(to), parseHex(data), executedAt(tag));
      return output ? ethHex(output) : fail('message execution failed (exit=[33], vm error=[none])');
    },
  };
  for (const name in methods) if (ethDisabled && name.startsWith('eth_')) methods[name] = () => fail(ETH_DISABLED);
  const server = await serveMethods(methods, { delayMs });
  /** Every call so far, whether it came alone or in a batch. */
  const calls = () => server.requests.flat() as { method: string; params: any[] }[];
  return { ...server, calls };
}
