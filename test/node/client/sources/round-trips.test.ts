import { expect, onTestFinished, test } from 'vitest';
import { countCold, READINGS } from '../../../../bench/round-trips.ts';
import { demoSource } from '../../../support/demo.ts';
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
