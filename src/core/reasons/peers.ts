export const PEER_REASONS = {
  'envelope-signature-invalid': 'The signature of a gossiped record is not valid.',
  'gossip-malformed': "What was gossiped as a chain's head is no such thing.",
  'no-known-peers': 'No peer is known to serve that subnet.',
  'peer-banned': 'The peer is banned for what it sent earlier.',
  'peer-busy': 'Too many requests are waiting for the peer.',
  'peer-failed': 'The peer could not answer.',
  'record-malformed': 'A gossiped record cannot be read.',
  'record-signer-mismatch': 'A gossiped record was signed by another key than the one it names.',
  'share-unreachable': 'No bridge relays for this tab, so no other browser could fetch a shared file.',
  'shared-file-missing': 'No peer gave the shared file.',
  'upload-limit': 'The peer has reached its upload limit.',
  'vote-unknown': 'A gossiped vote is of a kind that Sextant does not know.',
} as const;
