/** Asks a bridge for proofs over libp2p, on the link that carries its single answers. */
import { utf8ToBytes } from '../../../core/bytes.ts';
import type { PeerLink } from '../../client/p2p/peer-link.ts';
import type { Question } from '../../prove/claims/claim.ts';
import type { Network } from '../../prove/network.ts';
import { ProofClient } from './proof-client.ts';
import { PROOF_REQUEST } from './protocol.ts';

/** No question stands: gossip brings the new blocks. A bridge that makes no proofs says so, and is asked singly. */
export function foreseeOn(link: PeerLink, question: Question, network: Network): Promise<void> {
  link.proofs ??= new ProofClient((target, signal) => link.request('', PROOF_REQUEST, utf8ToBytes(target), signal));
  return (link.proofs as ProofClient).foresee(question, network);
}
