/** Helia on the node's own libp2p, for bitswap. */
import { withBitswap } from '@helia/bitswap';
import { peerIdFromString } from '@libp2p/peer-id';
import { createHeliaLight, type Helia } from 'helia';
import type { CID } from 'multiformats/cid';
import { from as hasherFrom } from 'multiformats/hashes/hasher';
import { concatBytes } from '../../../../core/bytes.ts';
import { BLAKE2B_256, blake2b256 } from '../../../../core/ipld.ts';
import { until } from '../../../platform/timing.ts';
import { NO_DNS } from '../host.ts';
import type { PeerNetwork } from '../network.ts';
import type { Candidate } from './resolve.ts';
import { ServedBlocks } from './served-blocks.ts';

type Session = ReturnType<Helia['blockstore']['createSession']>;

export interface Blocks {
  readonly helia: Helia;
  readonly store: ServedBlocks;
  /** Connects to a provider, which need not speak our own protocol. */
  reach(provider: Candidate, signal: AbortSignal): Promise<void>;
  /** Gives `work` the blocks of one connected peer, each hashed. A plain `get` would wait for a frozen one. */
  withSession<T>(root: CID, peer: string, signal: AbortSignal, work: (session: Session) => Promise<T>): Promise<T>;
  fetchBlock(cid: CID, provider: Candidate, signal: AbortSignal): Promise<Uint8Array>;
}

export async function startBlocks(network: PeerNetwork): Promise<Blocks> {
  const { host, closing } = network;
  const { discovery } = await network.swarm();
  const store = new ServedBlocks(network.responder, closing);
  const encode = (bytes: Uint8Array): Uint8Array<ArrayBuffer> => new Uint8Array(blake2b256(bytes));
  const hashers = [hasherFrom({ name: 'blake2b-256', code: BLAKE2B_256, encode })];
  // `withLibp2p` would make a second libp2p node. Bitswap needs no more than this property.
  const base = Object.assign(createHeliaLight({ blockstore: store, hashers, dns: NO_DNS }), { libp2p: host.libp2p });
  const helia = withBitswap(base as unknown as Parameters<typeof withBitswap>[0], {
    sendWantlistDebounce: 0,
    // By default a peer that asks for a block again within 5 s gets no answer at all.
    doNotResendBlockWindow: 0,
    // Blocks are read one after another at the pace of the upload limit, and then sent together.
    sendBlocksTimeout: 120_000,
  });
  await host.install('helia', () => ({
    start: async () => void (await helia.start()),
    stop: async () => void (await helia.stop()),
  }));

  const blocks: Blocks = {
    helia,
    store,

    async reach({ peer, addresses }, signal) {
      if (host.libp2p.getConnections(peerIdFromString(peer)).some(({ limits }) => !limits)) return;
      const dialable = discovery.dialable(peer, addresses);
      if (!dialable.length) throw new Error('The provider has no address that may be dialled.');
      await Promise.all(dialable.map((address) => network.transports.prepare(address)));
      const { limits } = await host.libp2p.dial(dialable, { signal });
      if (limits) throw new Error('The provider is reached only through a relay, where bitswap does not run.');
    },

    async withSession(root, peer, signal, work) {
      const providers = [peerIdFromString(peer).toCID()];
      const session = helia.blockstore.createSession(root, { providers, minProviders: 1, maxProviders: 1 });
      try {
        return await until(work(session), signal, () => new Error('The provider did not answer in time.'));
      } finally {
        session.close();
      }
    },

    async fetchBlock(cid, provider, signal) {
      await blocks.reach(provider, signal);
      return blocks.withSession(cid, provider.peer, signal, async (session) => {
        const parts: Uint8Array[] = [];
        for await (const part of session.get(cid, { signal })) parts.push(part);
        return concatBytes(...parts);
      });
    },
  };
  return blocks;
}
