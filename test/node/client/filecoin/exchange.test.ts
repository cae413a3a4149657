/** Certificate exchange, against the bytes with which go-f3's server answered. */
import { readFileSync } from 'node:fs';
import { multiaddr } from '@multiformats/multiaddr';
import { describe, expect, test } from 'vitest';
import { encodeCbor } from '../../../../src/core/cbor.ts';
import { parseF3Trust } from '../../../../src/core/filecoin/f3/presets.ts';
import { trustInTable } from '../../../../src/core/filecoin/f3/run.ts';
import { checkCertificates } from '../../../../src/core/filecoin/f3/verify.ts';
import { serveFilecoin } from '../../../../src/node/client/filecoin/exchange-server.ts';
import { exchangeSource } from '../../../../src/node/client/filecoin/exchange-source.ts';
import { F3Client } from '../../../../src/node/client/filecoin/f3-client.ts';
import { Fallback } from '../../../../src/node/client/sources/fallback.ts';
import { failureFrom, reasonOf } from '../../../support/verdicts.ts';

const { networks } = JSON.parse(readFileSync('test/fixtures/certificate-exchange.json', 'utf8'));
const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

function recordedAnswer(network: string, question: Uint8Array) {
  const answer = networks[network].answers[hex(question)];
  expect(answer, `go-f3 was not asked ${hex(question)}`).toBeDefined();
  if (answer === null) throw new Error('The stream has been reset');
  return Buffer.from(answer, 'base64');
}

/** A stream from which `read` is read, and which keeps what is sent. */
function streamOf(read: (sent: Uint8Array[]) => Uint8Array) {
  const sent: Uint8Array[] = [];
  return {
    sent,
    send: (bytes: Uint8Array) => sent.push(bytes),
    close: async () => {},
    abort: () => {},
    async *[Symbol.asyncIterator]() {
      await null;
      yield read(sent);
    },
  };
}

function goPeer(network: string) {
  async function newStream(protocol: string) {
    expect(protocol).toBe(`/f3/certexch/get/1/${network}`);
    return streamOf(([question]) => recordedAnswer(network, question!));
  }
  const libp2p: any = { dial: async () => ({ status: 'open', newStream }) };
  return exchangeSource(libp2p, multiaddr('/ip4/127.0.0.1/tcp/1347'), network);
}

function clientFrom(root: string) {
  const trust = parseF3Trust(root);
  return new F3Client({ trust, sources: new Fallback([goPeer(trust.network)]), checker: checkCertificates });
}

describe('the client', () => {
  test('verifies two pages of certificates with changing power, and then finds nothing new', async () => {
    const { root, last } = networks.full;
    const client = clientFrom(root);
    await client.sync();
    await client.sync();
    expect(client.status().final).toMatchObject({ value: { instance: last.instance, epoch: last.epoch } });
    expect(trustInTable('full', 35, client.state!.table).powerTable).toBe(last.nextTable);
  });

  test('gets the table of the pending instance, and of none after it', async () => {
    const peer = goPeer('full');
    expect(trustInTable('full', 35, await peer.powerTable(35)).powerTable).toBe(networks.full.last.nextTable);
    expect(await reasonOf(peer.powerTable(36))).toBe('not-found');
  });

  test('has nothing final on a network without a certificate', async () => {
    const client = clientFrom(networks.empty.root);
    await client.sync();
    expect(client.status()).toEqual({ caughtUp: true, recent: [] });
  });

  test('does not call a node unreachable whose store begins after the root', async () => {
    expect(await failureFrom(clientFrom(networks.late.root).sync())).toMatchObject({
      reason: 'not-found',
      message: expect.stringContaining('no power table for F3 instance 0'),
    });
    expect(await goPeer('late').certificates(0, 32)).toMatchObject({ pending: 6, certificates: [] });
    const client = clientFrom(networks.late.firstKept);
    await client.sync();
    expect(client.status().final?.value.epoch).toBe(networks.late.last.epoch);
  });
});

test.each([
  [32, 32, false],
  [35, 32, false],
  [2n ** 63n, 1, false],
])("the bridge's answer for instance %s is go-f3's, byte for byte", async (...asked) => {
  const handlers: any[] = [];
  const libp2p: any = { handle: (_: string, handler: unknown) => handlers.push(handler) };
  const peer = goPeer('full');
  const source = {
    ...peer,
    certificates: (first: number) => peer.certificates(Math.min(first, 35), 32),
  };
  await serveFilecoin(libp2p, 'full', new Fallback([source]));
  const question = encodeCbor(asked);
  const stream = streamOf(() => question);
  await handlers[0](stream);
  expect(stream.sent.map(hex)).toEqual([hex(recordedAnswer('full', question))]);
});
