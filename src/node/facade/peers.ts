/** The libp2p node: peers, gossip and votes. */
export { parsePeerAddress } from '../client/p2p/addresses.ts';
export type { NetworkOptions, PeerNetwork } from '../client/p2p/network.ts';
export { once } from '../client/p2p/pacing.ts';
export type { DialFailure } from '../client/p2p/peers.ts';
export type { Candidate, Tally, VoterReport } from '../client/p2p/records/tally.ts';
export { type PeerReport, type ProviderReport, reportOn } from '../client/p2p/report.ts';
export type { Ban } from '../client/p2p/reputation.ts';
export type { TopicReport } from '../client/p2p/swarm/gossip.ts';
export { type VoteWatch, watchVotes } from '../client/p2p/swarm/votes.ts';
export type { IceServer } from '../client/p2p/transports.ts';
