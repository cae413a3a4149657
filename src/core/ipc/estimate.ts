/** Fendermint's `EstimateGas` query. Like those of `queries.ts`, it is built from checked values and never from a peer's bytes. */
import { concatBytes, NO_BYTES } from '../bytes.ts';
import { asCount, asMap, asText, asUint64, decodeCbor, encodeCbor } from '../cbor.ts';
import { type Address, addressId, EAM_ACTOR_ID, idAddress, isAddress } from '../fvm/address.ts';
import { unavailable } from '../verdict.ts';
import { encodeMessage, METHOD_CREATE_EXTERNAL, METHOD_INVOKE_CONTRACT } from './chain-message.ts';
import { returnDataOf } from './outcome.ts';
import { asByteList } from './serde.ts';

export type EstimateRequest = {
  readonly from: Address;
  /** Empty for a deployment. */
  readonly to: Uint8Array;
  readonly value: bigint;
  readonly data: Uint8Array;
};

/** A node's word. */
export interface Estimate {
  /** The FVM's exit code. The limit means something only if this is zero. */
  readonly code: number;
  readonly info: string;
  readonly output: Uint8Array;
  readonly gasLimit: bigint;
}

const MAX_INFO_CHARACTERS = 500;
const MAX_DATA_BYTES = 2 ** 20;
/** The head of a map with one entry. */
const VARIANT = Uint8Array.of(0xa1);

/** The message that Fendermint's own Ethereum API would make. The node fills in a nonce and a limit of zero. */
export function estimateQuery({ from, to, value, data }: EstimateRequest): Uint8Array {
  // A node reads any answer of the address manager as a new contract, and stops if it is none.
  const recipient = !to.length || (isAddress(to) && addressId(to) !== EAM_ACTOR_ID);
  if (!isAddress(from) || !recipient || value >> 128n || data.length > MAX_DATA_BYTES) {
    throw unavailable('request-invalid', 'That is not a transaction that a Fendermint node can estimate.');
  }
  const message = encodeMessage({
    version: 0n,
    from,
    to: to.length ? to : idAddress(EAM_ACTOR_ID),
    nonce: 0n,
    value,
    gasLimit: 0n,
    gasFeeCap: 0n,
    gasPremium: 0n,
    method: to.length ? METHOD_INVOKE_CONTRACT : METHOD_CREATE_EXTERNAL,
    params: encodeCbor(data),
  });
  return concatBytes(VARIANT, encodeCbor('EstimateGas'), message);
}

export function estimateOf(answer: Uint8Array): Estimate {
  const what = 'The answer to EstimateGas';
  const fields = asMap(decodeCbor(answer, what), what);
  return {
    code: asCount(fields.exit_code, what),
    info: asText(fields.info, what).slice(0, MAX_INFO_CHARACTERS),
    output: returnDataOf(asByteList(fields.return_data ?? [], what)) ?? NO_BYTES,
    gasLimit: asUint64(fields.gas_limit, what),
  };
}
