/** Files that a user hands to others by CID: UnixFS over bitswap, found through Kademlia. */

import { unixfs } from '@helia/unixfs';
import { BlackHoleBlockstore } from 'blockstore-core/black-hole';
import type { CID } from 'multiformats/cid';
import { concatBytes } from '../../../../core/bytes.ts';
import { parseCid } from '../../../../core/ipld.ts';
import { InputError, unavailable } from '../../../../core/verdict.ts';
import { pause } from '../../../platform/timing.ts';
import type { PeerNetwork } from '../network.ts';
import { firstAnswer } from './first-answer.ts';
import { askRelayed, serveRelayed } from './relayed-files.ts';
import type { Candidate } from './resolve.ts';

export const MAX_SHARED_BYTES = 8 * 2 ** 20;
/** Four times what the largest file takes in IPFS's usual chunks: a hostile tree can be vast and hold no bytes. */
const MAX_FILE_BLOCKS = 128;
const MAX_SHARED_FILES = 32;
const ANNOUNCE_MS = 20_000;
const REANNOUNCE_MS = 30_000;
/** Long enough for the largest file under the default upload limit. */
const FETCH_MS = 90_000;
const FIRST_BLOCK_MS = 15_000;
const HEDGE_MS = 2000;
/** A dial can fail by chance, and an entry can be late to reach the bridge. */
const SEARCHES = 3;
const RETRY_MS = 400;

export interface SharedFiles {
  share(bytes: Uint8Array): Promise<string>;
  fetch(cid: string, signal?: AbortSignal): Promise<Uint8Array>;
}

const tooLarge = (): InputError => new InputError('A shared file may have at most 8 MiB.');

async function gather(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_SHARED_BYTES) throw tooLarge();
    parts.push(chunk);
  }
  return concatBytes(...parts);
}

export async function startSharedFiles(network: PeerNetwork): Promise<SharedFiles> {
  const { closing } = network;
  const [{ kademlia }, blocks] = await Promise.all([network.swarm(), network.blocks()]);
  const shared = new Map<string, CID>();

  // A bridge forgets an entry when this node's connection to it breaks.
  async function keepAnnouncing(): Promise<void> {
    for (await pause(REANNOUNCE_MS, closing); !closing.aborted; await pause(REANNOUNCE_MS, closing)) {
      for (const cid of shared.values()) await kademlia.provide(cid, closing);
    }
  }
  void keepAnnouncing();

  const readOwn = (root: CID): Promise<Uint8Array> => gather(unixfs({ blockstore: blocks.store.keeping() }).cat(root));
  await serveRelayed(network, async (cid) => {
    const root = shared.get(cid);
    if (!root || !network.responder.uploadLimit) throw new Error('That file is not shared.');
    return readOwn(root);
  });

  async function share(bytes: Uint8Array): Promise<string> {
    if (bytes.length > MAX_SHARED_BYTES) throw tooLarge();
    if (!network.responder.uploadLimit) throw new InputError('Sharing needs uploads, which are turned off in Peers.');
    if (shared.size >= MAX_SHARED_FILES) throw new InputError('A tab shares at most 32 files: reload it for more.');
    const cid = await unixfs({ blockstore: blocks.store.keeping() }).addBytes(bytes);
    shared.set(cid.toString(), cid);
    // Others can reach this tab only once a relay has given it an address.
    for (const limit = AbortSignal.timeout(ANNOUNCE_MS); !limit.aborted && !closing.aborted; ) {
      if (network.addresses().length && (await kademlia.provide(cid, closing))) return cid.toString();
      await pause(RETRY_MS, closing);
    }
    throw unavailable('share-unreachable', 'No bridge relays for this tab, so no other browser could find the file.');
  }

  function read(root: CID, peer: string, signal: AbortSignal): Promise<Uint8Array> {
    return blocks.withSession(root, peer, signal, (session) => {
      let count = 0;
      const get: typeof session.get = (cid, options) => {
        if (++count > MAX_FILE_BLOCKS) throw tooLarge();
        if (count > 1) return session.get(cid, options);
        return session.get(cid, { ...options, signal: AbortSignal.any([signal, AbortSignal.timeout(FIRST_BLOCK_MS)]) });
      };
      const blockstore = { get, put: session.put.bind(session), has: session.has.bind(session) };
      return gather(unixfs({ blockstore }).cat(root, { signal }));
    });
  }

  async function fetch(text: string, signal?: AbortSignal): Promise<Uint8Array> {
    const root = parseCid(text.trim().replace(/^(ipfs:\/\/|\/ipfs\/)/i, ''));
    if (shared.has(root.toString())) return readOwn(root);
    const deadline = AbortSignal.any([closing, AbortSignal.timeout(FETCH_MS), ...(signal ? [signal] : [])]);
    // Bitswap says only once that it lacks a block, so no peer is asked twice.
    const asked = new Set<string>();
    let refusal: InputError | undefined;
    const ask = async (provider: Candidate, stop: AbortSignal): Promise<Uint8Array> => {
      await blocks.reach(provider, stop);
      if (asked.has(provider.peer)) throw new Error('It has been asked.');
      asked.add(provider.peer);
      return read(root, provider.peer, stop).catch((error) => {
        if (error instanceof InputError) refusal = error;
        throw error;
      });
    };

    const reached = new Set<string>();
    const askThrough = async (relay: string, peer: string, stop: AbortSignal): Promise<Uint8Array> => {
      const file = await gather(askRelayed(network, { relay, peer, cid: `${root}` }, stop, () => reached.add(peer)));
      if (root.equals(await unixfs({ blockstore: new BlackHoleBlockstore() }).addBytes(file))) return file;
      throw new Error('It sent another file.');
    };

    const announced = new Set<string>();
    const connecting = AbortSignal.timeout(ANNOUNCE_MS);
    for (let searches = 0; searches < SEARCHES && !deadline.aborted; await pause(RETRY_MS, deadline)) {
      const linked = network.peers.all().map(({ peer }): Candidate => ({ peer, addresses: [] }));
      if (kademlia.hasServers() || connecting.aborted) searches++;
      const providers: Candidate[] = [];
      for await (const { id, addresses } of kademlia.providers(root, deadline)) {
        providers.unshift({ peer: id.toString(), addresses });
        announced.add(id.toString());
      }
      const relays = linked.filter(({ peer }) => network.isNamed(peer));
      const ways: ((stop: AbortSignal) => Promise<Uint8Array>)[] = [
        ...providers.map((provider) => ask.bind(undefined, provider)),
        ...providers.flatMap(({ peer }) => relays.map((relay) => askThrough.bind(undefined, relay.peer, peer))),
        ...linked.map((provider) => ask.bind(undefined, provider)),
      ];
      const file = await firstAnswer(ways, (way, stop) => way(stop), HEDGE_MS, deadline);
      if (file) return file;
      if (refusal) throw refusal;
    }
    const cause = [...announced].some((peer) => asked.has(peer) || reached.has(peer))
      ? 'the tab that shared it was reached, and did not send it. Its uploads may be turned off'
      : announced.size
        ? 'the tab that shared it cannot be reached, directly or through the bridge. It may have been closed'
        : network.peers.all().length
          ? 'the bridge knows of no tab that shares it. That tab must still be open'
          : 'the bridge that the link names cannot be reached';
    throw unavailable('shared-file-missing', `The file ${root} cannot be had: ${cause}.`);
  }

  return { share, fetch };
}
