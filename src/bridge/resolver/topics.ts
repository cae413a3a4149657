/** The names in Fendermint's swarm, as `ipld/resolver/src/behaviour` makes them. */
import { sha256 } from '@noble/hashes/sha2.js';
import { base64 } from '@scure/base';
import { utf8ToBytes } from '../../core/bytes.ts';
import { proto } from '../../core/cometbft/protobuf.ts';

export const kademliaProtocol = (network: string): string => `/ipc/${network}/kad/1.0.0`;

/** A node's Kademlia protocol is the one place where it tells the name of its network. */
export function networkOf(protocols: readonly string[]): string | undefined {
  return protocols.map((protocol) => /^\/ipc\/(.{1,200})\/kad\/1\.0\.0$/.exec(protocol)?.[1]).find(Boolean);
}

export const membershipTopic = (network: string): string => `/ipc/membership/${network}`;

/** On the wire it is the hash of a protobuf `TopicDescriptor` that holds the name. */
export function votingTopic(network: string, subnet: string): string {
  const name = `/ipc/ipld/votes/${network.replaceAll('/', '_')}/${subnet.replaceAll('/', '_')}`;
  return base64.encode(sha256(proto().bytes(1, utf8ToBytes(name)).finish()));
}
