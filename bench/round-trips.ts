/** The longest run of requests that wait for each other, for cold readings of the demo's chains. */
import { parseHex } from '../src/core/bytes.ts';
import { parseEndpoint } from '../src/node/client/sources/rpc/endpoint.ts';
import { rpcSource } from '../src/node/client/sources/rpc/source.ts';
import { parseTrust } from '../src/node/client/trust.ts';
import { realTimer } from '../src/node/platform/clock.ts';
import { answer } from '../src/node/prove/claims/answer.ts';
import type { ClaimArgs } from '../src/node/prove/claims/claim.ts';
import { messageArgs } from '../src/node/prove/claims/message.ts';
import { loadClaim } from '../src/node/prove/claims/registry.ts';
import { findTransaction, readExecuted } from '../src/node/prove/explorer/transactions.ts';
import { readLadder } from '../src/node/prove/finality/ladder.ts';
import { readReport } from '../src/node/prove/finality/report.ts';
import { readTimeline } from '../src/node/prove/finality/timeline.ts';
import { type Fleet, withFleet } from '../src/node/prove/fleet.ts';
import { DEMO_NOW, demoInfo, demoSource, testChecker } from '../test/support/demo.ts';
import { JOURNEYS } from '../test/support/finality.ts';
import { ADA, TOKEN, TX } from '../test/support/replay/sample.ts';
import { countRoundTrips } from '../test/support/round-trips.ts';
import { serveRpc } from '../test/support/rpc-server.ts';
import { figure, type Row } from './frame/rows.ts';

const claim = (kind: string, args: ClaimArgs) => async (fleet: Fleet) => {
  const given = await answer(fleet, await loadClaim(kind), args);
  if (given.verdict !== 'verified') throw new Error(`${kind}: ${given.message}`);
};

async function openAsPage(fleet: Fleet) {
  const [chain, parent] = await Promise.all([fleet.chain(), fleet.parent()]);
  await Promise.all([chain.tip(), parent.head()]);
  return { chain, parent };
}

async function homePage(fleet: Fleet) {
  const { link } = await readReport(await openAsPage(fleet));
  if ('reason' in link) throw new Error(link.message);
  return link;
}

async function homeDrawn(fleet: Fleet) {
  const link = await homePage(fleet);
  await readTimeline(link.chain, link.subnet.value, link, (await link.parent.head()).value);
}

async function transactionPage(fleet: Fleet) {
  const { chain, parent } = await openAsPage(fleet);
  const { height } = (await findTransaction(chain, parseHex(TX.tokenTransfer))).value;
  await Promise.all([readExecuted(chain, height), readLadder(chain, parent, height)]);
}

export const READINGS = [
  { what: '`account`', read: claim('account', { address: ADA }), alone: true, atMost: 7 },
  { what: '`call`', read: claim('call', { to: TOKEN, data: '0x18160ddd' }), alone: true, atMost: 11 },
  { what: '`finality`', read: claim('finality', {}), atMost: 20 },
  { what: '`message`', read: claim('message', messageArgs(JOURNEYS[0].hash)), atMost: 60 },
  { what: 'the home page’s first report', read: homePage, atMost: 25 },
  { what: 'the home page with its timeline', read: homeDrawn },
  { what: 'a transaction with its result and its ladder', read: transactionPage, atMost: 60 },
];

/** Batches shrink for a node that answers slowly, which the count must not make of this machine. */
const timer = { ...realTimer, elapsed: () => 0 };

/** Counts one cold reading of the demo's chains, which `urls` serve: the subnet first. */
export async function countCold({ read, alone }: (typeof READINGS)[number], urls: readonly string[]) {
  const [subnet, parent] = (['alpha', 'root'] as const).map((name) => parseTrust(demoInfo(name).trust));
  const cold = () =>
    withFleet<unknown>(
      {
        trust: alone ? { subnet } : { subnet, parent },
        checker: testChecker,
        now: () => Date.parse(DEMO_NOW),
        sources: async (role) => [rpcSource(parseEndpoint(urls[role === 'subnet' ? 0 : 1], { timer }))],
      },
      read,
    );
  await cold();
  return countRoundTrips(cold);
}

export default async function run(): Promise<Row[]> {
  const rpcs = [await serveRpc(await demoSource('alpha')), await serveRpc(await demoSource('root'))];
  const rows: Row[] = [];
  try {
    for (const reading of READINGS) {
      const { trips, requests, bytes } = await countCold(
        reading,
        rpcs.map(({ url }) => url),
      );
      const ours = `${requests} requests, ${figure(bytes / 1000)} kB`;
      rows.push({ what: `${reading.what} by RPC`, ours, value: trips.length, unit: 'trips', atMost: reading.atMost });
    }
  } finally {
    for (const rpc of rpcs) rpc.close();
  }
  return rows;
}
