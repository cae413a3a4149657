/** Loopback servers that answer in JSON-RPC, and Lotus's JSON for what they serve. */
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { CID } from 'multiformats/cid';
import { bigIntToBytes, ethHex, parseHex } from '../../../src/core/bytes.ts';
import type { Certificate, PowerTable } from '../../../src/core/filecoin/f3/types.ts';
import { blocksOfKey } from '../../../src/core/filecoin/header.ts';
import { fromEthAddress, toEthAddress } from '../../../src/core/fvm/address.ts';
import { quantity } from '../../../src/node/client/filecoin/ethereum-api.ts';
import type { FilecoinSource } from '../../../src/node/client/filecoin/source.ts';
import type { Parent, ParentLog } from '../../../src/node/client/parent.ts';

export async function serveMethods(
  methods: Record<string, (...params: any[]) => unknown>,
  { batches = true, delayMs = 0 } = {},
) {
  const requests: unknown[] = [];
  async function answer({ id, method, params }: any) {
    try {
      if (methods[method]) return { jsonrpc: '2.0', id, result: await methods[method](...params) };
      return { jsonrpc: '2.0', id, error: { code: -32601, message: `method '${method}' not found` } };
    } catch ({ message }: any) {
      return { jsonrpc: '2.0', id, error: { code: 1, message } };
    }
  }
  let round: Promise<void> | undefined;
  let rounds = 0;
  /** Requests that are on their way together are answered together, and count as one round trip. */
  function nextRound() {
    round ??= setTimeout(delayMs).then(() => {
      round = undefined;
      rounds++;
    });
    return round;
  }
  const server = createServer(async (request, response) => {
    response
      .setHeader('access-control-allow-origin', '*')
      .setHeader('access-control-allow-headers', '*')
      .setHeader('access-control-max-age', '600');
    if (request.method === 'OPTIONS') return void response.end();
    const body: any = await json(request).catch(() => ({}));
    requests.push(body);
    if (delayMs) await nextRound();
    response.end(JSON.stringify(await (batches && Array.isArray(body) ? Promise.all(body.map(answer)) : answer(body))));
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    requests,
    rounds: () => rounds,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}

export const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64');
export const link = (cid: CID | Uint8Array) => ({ '/': `${cid instanceof Uint8Array ? CID.decode(cid) : cid}` });

export const tableJson = (table: PowerTable) =>
  table.map(({ id, power, key }) => ({ ID: Number(id), Power: `${power}`, PubKey: base64(key) }));

export const certificateJson = (certificate: Certificate) => ({
  GPBFTInstance: certificate.instance,
  ECChain: certificate.chain.map(({ key, commitments, epoch, powerTable }) => ({
    Key: blocksOfKey(key).map(link),
    Commitments: base64(commitments),
    Epoch: epoch,
    PowerTable: link(powerTable),
  })),
  SupplementalData: { Commitments: base64(certificate.commitments), PowerTable: link(certificate.nextTable) },
  Signers: certificate.signers,
  Signature: base64(certificate.signature),
  PowerTableDelta: certificate.deltas.map(({ id, power, key }) => ({
    ParticipantID: Number(id),
    PowerDelta: `${power}`,
    SigningKey: key.length ? base64(key) : null,
  })),
});

export const logJson = ({ address, topics, data, transaction }: ParentLog) => ({
  address: ethHex(address),
  topics: topics.map(ethHex),
  data: ethHex(data),
  transactionHash: transaction,
});

/** The least that a Filecoin node must offer: nothing by height, and no limits. */
export function basicMethods(source: FilecoinSource) {
  async function certificate(instance: number) {
    const [found] = (await source.certificates(instance, 1)).certificates;
    if (!found) throw new Error(`cert at ${instance}: certificate not found`);
    return certificateJson(found);
  }
  return {
    'Filecoin.F3GetCertificate': certificate,
    async 'Filecoin.F3GetLatestCertificate'() {
      const { pending } = await source.certificates(0, 0);
      return pending ? certificate(pending - 1) : null;
    },
    'Filecoin.F3GetPowerTableByInstance': async (instance: number) => tableJson(await source.powerTable(instance)),
    'Filecoin.ChainReadObj': async (cid: any) => base64(await source.block(CID.parse(cid['/']))),
    'Filecoin.ChainHead': async () => ({ Cids: blocksOfKey(await source.head()).map(link) }),
    eth_chainId: async () => quantity(await source.chainId()),
    eth_getLogs: async ({ fromBlock }: any) => (await source.logs(Number(fromBlock))).map(logJson),
    eth_getTransactionByHash: async (hash: string) => ({
      blockNumber: quantity(await source.transactionHeight(parseHex(hash))),
    }),
  };
}

export const serveLotus = (source: FilecoinSource) => serveMethods(basicMethods(source));

/** The Ethereum API of any parent, up to its newest state. */
export function serveEthereum(parent: Parent) {
  const callsAt = async (height: number) => (await parent.calls(height)).value;
  return serveMethods({
    async eth_getBlockByNumber(tag, full) {
      const height = tag.startsWith('0x') ? Number(tag) : (await parent.newestState()).value.height;
      const block = (await parent.block(height)).value;
      if (!block) throw new Error(`requested epoch was a null round (${height})`);
      const transactions = (full ? await callsAt(height) : []).map(({ hash, from, to, value, input }) => ({
        hash,
        from: ethHex(toEthAddress(from) ?? new Uint8Array(20)),
        to: ethHex(toEthAddress(to) ?? new Uint8Array(20)),
        value: quantity(value),
        input: ethHex(input),
      }));
      return {
        number: quantity(height),
        hash: ethHex(block.hash),
        timestamp: quantity(Math.floor(block.time / 1000)),
        transactions,
      };
    },
    async eth_getStorageAt(address, slot, height) {
      const state = (await parent.stateAfter(Number(height))).value;
      return ethHex(bigIntToBytes((await state.storage(fromEthAddress(parseHex(address)), [BigInt(slot)]))[0]!, 32));
    },
    async eth_getBalance(address, height) {
      const state = (await parent.stateAfter(Number(height))).value;
      return quantity((await state.account!(fromEthAddress(parseHex(address)))).balance);
    },
    async eth_getCode(address, height) {
      const state = (await parent.stateAfter(Number(height))).value;
      return (await state.account!(fromEthAddress(parseHex(address)))).hasCode ? '0x00' : '0x';
    },
    async eth_getTransactionReceipt(hash) {
      const calls = await callsAt((await parent.findTransaction(parseHex(hash))).height);
      return { status: calls.find((call) => call.hash === hash)?.succeeded ? '0x1' : '0x0' };
    },
    eth_getTransactionByHash: async (hash) => ({
      blockNumber: quantity((await parent.findTransaction(parseHex(hash))).height),
    }),
    eth_getLogs: async ({ fromBlock }) =>
      (await parent.logs(Number(fromBlock))).filter((log) => log.transaction).map(logJson),
  });
}
