/** Cold readings of the demo's chains through a bridge, by either transport. */
import { connectPeers, peerSources } from '../../src/bridge/connect.ts';
import { read } from '../../src/bridge/prover/views.ts';
import { isHttpPeer } from '../../src/node/client/http-peers.ts';
import { parseTrust } from '../../src/node/client/trust.ts';
import type { Question } from '../../src/node/prove/claims/claim.ts';
import { messageArgs } from '../../src/node/prove/claims/message.ts';
import { type Fleet, withFleet } from '../../src/node/prove/fleet.ts';
import type { Network } from '../../src/node/prove/network.ts';
import { proversOf } from '../../src/node/services/bridge-client/peers.ts';
import { DEMO_NOW, demoInfo, testChecker } from './demo.ts';
import { JOURNEYS } from './finality.ts';
import { ADA, TOKEN, TX } from './replay/sample.ts';
import { countRoundTrips } from './round-trips.ts';

export const DEMO_ROOTS = { subnet: parseTrust(demoInfo('alpha').trust), parent: parseTrust(demoInfo('root').trust) };

/** Runs `work` on a fleet whose only source is the bridge. Over libp2p the link is open by then. */
export async function through<T>(address: string, work: (fleet: Fleet) => Promise<T>, more: Partial<Network> = {}) {
  const peers = isHttpPeer(address) ? undefined : await connectPeers([address]);
  const network: Network = {
    trust: DEMO_ROOTS,
    checker: testChecker,
    now: () => Date.parse(DEMO_NOW),
    sources: async (_, chain) => (peers ? peerSources(peers, chain, false) : []),
    provers: await proversOf([address], async () => peers),
    ...more,
  };
  try {
    await peers?.namedLink();
    return await withFleet(network, work);
  } finally {
    await peers?.close();
  }
}

const claim = (kind: string, args: Question['args']) => async (fleet: Fleet) => {
  const given: any = await read(fleet, { kind, args });
  if (given.verdict !== 'verified') throw new Error(`${kind}: ${given.message}`);
  return given.value;
};

/** Every page starts with the report, and then draws its view. */
const page = (view?: Question) => async (fleet: Fleet) => {
  await fleet.foresee({ kind: 'report', args: {} }, true);
  await read(fleet, { kind: 'report', args: {} });
  if (!view) return;
  await fleet.foresee(view);
  await read(fleet, view);
};

export const BRIDGE_READINGS = [
  { what: '`account`', read: claim('account', { address: ADA }), alone: true, atMost: 1 },
  { what: '`call`', read: claim('call', { to: TOKEN, data: '0x18160ddd' }), alone: true, atMost: 1 },
  { what: '`finality`', read: claim('finality', {}), atMost: 1 },
  { what: '`message`', read: claim('message', messageArgs(JOURNEYS[0].hash)), atMost: 1 },
  { what: 'the home page’s first answer', read: page(), atMost: 2 },
  { what: 'the home page with its timeline', read: page({ kind: 'timeline', args: {} }) },
  {
    what: 'a transaction’s page, complete',
    read: page({ kind: 'transaction-page', args: { hash: TX.tokenTransfer } }),
    atMost: 3,
  },
];

export const countThrough = (address: string, { read, alone }: (typeof BRIDGE_READINGS)[number]) =>
  through(
    address,
    (fleet) => countRoundTrips(() => read(fleet)),
    alone ? { trust: { subnet: DEMO_ROOTS.subnet } } : {},
  );
