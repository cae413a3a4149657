import { expect, onTestFinished, test } from 'vitest';
import { countCold, READINGS } from '../../../../bench/round-trips.ts';
import { parseHex } from '../../../../src/core/bytes.ts';
import { rpcSource } from '../../../../src/node/client/sources/rpc/source.ts';
import { findTransaction, readExecuted } from '../../../../src/node/prove/explorer/transactions.ts';
import { demoNode, demoSource } from '../../../support/demo.ts';
import { TX } from '../../../support/replay/sample.ts';
import { countRoundTrips } from '../../../support/round-trips.ts';
import { serveRpc } from '../../../support/rpc-server.ts';

const REACHED = [6, 10, 18, 50, 20, 35];

test.each(READINGS.filter(({ atMost }) => atMost).map((reading, i) => ({ ...reading, reached: REACHED[i] })))(
  '$what takes at most $reached round trips by RPC',
  async ({ reached, ...reading }) => {
    const rpcs = [await serveRpc(await demoSource('alpha')), await serveRpc(await demoSource('root'))];
    onTestFinished(() => rpcs.forEach((rpc) => void rpc.close()));
    const { trips } = await countCold(
      reading,
      rpcs.map(({ url }) => url),
    );
    expect(trips.length).toBeLessThanOrEqual(reached);
  },
);

test('250 equal readings at once ask no more than one does', async () => {
  const rpc = await serveRpc(await demoSource('alpha'));
  onTestFinished(rpc.close);
  async function callsFor(length: number) {
    const node = await demoNode('alpha', { sources: [rpcSource(rpc.url)] });
    const read = async () => readExecuted(node, (await findTransaction(node, parseHex(TX.tokenTransfer))).value.height);
    return (await countRoundTrips(() => Promise.all(Array.from({ length }, read)))).requests;
  }
  expect(await callsFor(250)).toBe(await callsFor(1));
});
