/** F3 participants with real keys, who sign certificates as a network would. */
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { bigIntToBytes, NO_BYTES } from '../../../src/core/bytes.ts';
import { SCALAR_ORDER } from '../../../src/core/filecoin/bls.ts';
import { bdnWeights } from '../../../src/core/filecoin/f3/bdn.ts';
import { signedPayload } from '../../../src/core/filecoin/f3/payload.ts';
import { applyDeltas, powerTableCid, toPowerTable } from '../../../src/core/filecoin/f3/power-table.ts';
import type { Certificate, F3State, F3Trust, PowerEntry, Tipset } from '../../../src/core/filecoin/f3/types.ts';

const { longSignatures: bls } = bls12_381;
const secrets = new Map<string, bigint>();

export function keyOf(secret: number) {
  const key = bls.getPublicKey(bigIntToBytes(BigInt(secret), 32)).toBytes();
  secrets.set(`${key}`, BigInt(secret));
  return key;
}

export const delta = (id: number, power: number, key = NO_BYTES): PowerEntry => ({
  id: BigInt(id),
  power: BigInt(power),
  key,
});

/** Participants 1 to 4 with a power of 400, 300, 200 and 100. */
export function committee(network = 'simnet', instance = 0): { trust: F3Trust; state: F3State } {
  const table = toPowerTable([1, 2, 3, 4].map((id) => delta(id, 500 - 100 * id, keyOf(id))));
  return { trust: { network, instance, powerTable: `${powerTableCid(table)}` }, state: { network, instance, table } };
}

export const tipsetAt = (epoch: number, key: Uint8Array = Uint8Array.of(epoch + 1)): Tipset => ({
  epoch,
  key,
  powerTable: powerTableCid([]).bytes,
  commitments: new Uint8Array(32),
});

/** A certificate that extends `state` by `tipsets`, signed by the first three unless `given` says otherwise. */
export function certify(state: F3State, tipsets: readonly Tipset[], given: Partial<Certificate> = {}) {
  const { deltas = [], signers = [0, 3] } = given;
  const table = applyDeltas(state.table, deltas);
  const vote = {
    instance: state.instance,
    chain: state.head ? [state.head, ...tipsets] : tipsets,
    commitments: new Uint8Array(32),
    nextTable: powerTableCid(table).bytes,
    ...given,
  };
  const signs = signers.flatMap((length, index) => Array.from({ length }, () => index % 2 === 1));
  const weights = bdnWeights(state.table);
  const secret = state.table.reduce(
    (sum, { key }, i) => (signs[i] ? sum + weights[i]! * secrets.get(`${key}`)! : sum),
    0n,
  );
  const point = bls.hash(signedPayload(state.network, vote), 'BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_NUL_');
  const signature = point.multiplyUnsafe(secret % SCALAR_ORDER).toBytes();
  const certificate: Certificate = { ...vote, signers, deltas, signature };
  return { certificate, state: { ...state, instance: state.instance + 1, table, head: vote.chain.at(-1) } };
}
