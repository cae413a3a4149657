import { expect, test } from 'vitest';
import { parseTrust } from '../../src/node/client/trust.ts';
import { readLadder } from '../../src/node/prove/finality/ladder.ts';
import { type Fleet, withFleet } from '../../src/node/prove/fleet.ts';
import { HttpBridge } from '../../src/node/services/bridge-client/http-bridge.ts';
import { DEMO_NOW, demoInfo, demoSource, testChecker } from '../support/demo.ts';
import { briefly } from '../support/finality.ts';
import { bridgeOf } from '../support/p2p/support.ts';
import { countRoundTrips } from '../support/round-trips.ts';

test('a block’s ladder comes in one proof, and is the one that the nodes give', async () => {
  const sources = [await demoSource('alpha'), await demoSource('root')];
  const { url } = await bridgeOf(sources);
  const [subnet, parent] = (['alpha', 'root'] as const).map((name) => parseTrust(demoInfo(name).trust));
  const network = { trust: { subnet, parent }, checker: testChecker, now: () => Date.parse(DEMO_NOW) };
  async function climb(fleet: Fleet) {
    await fleet.foresee({ kind: 'ladder', args: { height: '250' } });
    return briefly(await readLadder(await fleet.chain(), await fleet.parent(), 250));
  }
  const direct = await withFleet({ ...network, sources: async (role) => [sources[role === 'subnet' ? 0 : 1]] }, climb);
  expect(direct[1]).toBe('checkpointed verified 250');
  const { value, requests } = await countRoundTrips(() =>
    withFleet({ ...network, sources: async () => [], provers: [new HttpBridge(url)] }, climb),
  );
  expect(value).toEqual(direct);
  expect(requests).toBe(1);
});
