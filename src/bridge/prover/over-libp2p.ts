import { getNetConfig, isNetworkAddress } from '@libp2p/utils';
import { InputError, unavailable } from '../../core/verdict.ts';
import type { Responder } from '../../node/client/p2p/responder.ts';
import { PROOF_REQUEST } from '../../node/services/bridge-client/protocol.ts';
import type { Clients } from '../clients.ts';
import type { BridgeProver } from './prover.ts';

/** Answers requests for proofs on the links that carry single requests. */
export function offerProofs(responder: Responder, prover: BridgeProver, clients: Clients): void {
  responder.others.set(PROOF_REQUEST, async (params, { peer, connection: { remoteAddr } }) => {
    const address = isNetworkAddress(remoteAddr) ? getNetConfig(remoteAddr).host : undefined;
    try {
      return (await prover.prove(new TextDecoder().decode(params), clients.at(address, peer))).body;
    } catch (error) {
      throw error instanceof InputError ? unavailable('request-invalid', error.message) : error;
    }
  });
}
