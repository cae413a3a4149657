/** Groth16 over BLS12-381, with keys and proofs as bellperson writes them. Call `loadBls` first. */
import { InputError, refuted } from '../../verdict.ts';
import {
  curvePointG1,
  decompressG1,
  decompressG2,
  type G1,
  G1_BYTES,
  type G2,
  G2_BYTES,
  pairingsEqual,
  SCALAR_ORDER,
  uncompressedG2,
  weightedSum,
} from '../bls.ts';

export const PROOF_BYTES = 2 * G1_BYTES + G2_BYTES;
/** The largest official key, for Window PoSt, has 2.4 MiB. */
export const MAX_KEY_BYTES = 4 * 2 ** 20;

export interface VerifyingKey {
  readonly alpha: G1;
  readonly beta: G2;
  readonly gamma: G2;
  readonly delta: G2;
  /** One more than there are public inputs. On the curve, but not checked to be in the group. */
  readonly inputPoints: readonly G1[];
}

/** Reads a `.vk` file, or the same fields with compressed points. */
export function parseVerifyingKey(bytes: Uint8Array): VerifyingKey {
  const refuse = (cause: string): InputError => new InputError(`The verifying key ${cause}.`);
  if (bytes.length > MAX_KEY_BYTES) throw refuse('is larger than the limit of 4 MiB: give the .vk file, not .params');
  const compressed = (bytes[0] ?? 0) >= 0x80;
  const [size1, size2] = compressed ? [G1_BYTES, G2_BYTES] : [2 * G1_BYTES, 2 * G2_BYTES];
  const countAt = 3 * (size1 + size2);
  const count = bytes.length >= countAt + 4 && new DataView(bytes.buffer, bytes.byteOffset).getUint32(countAt);
  if (!count || bytes.length !== countAt + 4 + count * size1) {
    throw refuse(`is cut off or is no Groth16 key: its ${bytes.length} bytes do not fit the points that it lists`);
  }
  function point<P>(at: number, size: number, read: (bytes: Uint8Array) => P | undefined): P {
    const value = read(bytes.subarray(at, at + size));
    if (!value) throw refuse(`has an invalid point at byte ${at}`);
    return value;
  }
  const g1 = (at: number): G1 => point(at, size1, compressed ? decompressG1 : curvePointG1);
  const g2 = (at: number): G2 => point(at, size2, compressed ? decompressG2 : uncompressedG2);
  const alpha = g1(0);
  if (!alpha.isValidOrder()) throw refuse('has an invalid point at byte 0');
  // Beta and delta are also there in G1, which only the prover needs.
  return {
    alpha,
    beta: g2(2 * size1),
    gamma: g2(2 * size1 + size2),
    delta: g2(3 * size1 + 2 * size2),
    inputPoints: Array.from({ length: count }, (_, i) => g1(countAt + 4 + i * size1)),
  };
}

/** `name` starts a sentence. `inputs` must be as many as the key takes. */
export function checkGroth16(key: VerifyingKey, proof: Uint8Array, inputs: readonly bigint[], name: string): void {
  // An input that was reduced would make one proof hold for many statements.
  if (inputs.some((input) => input < 0n || input >= SCALAR_ORDER)) {
    throw refuted('proof-input-invalid', 'A commitment or input of the statement is not an element of the field.');
  }
  const a = decompressG1(proof.subarray(0, G1_BYTES));
  const b = decompressG2(proof.subarray(G1_BYTES, G1_BYTES + G2_BYTES));
  const c = decompressG1(proof.subarray(G1_BYTES + G2_BYTES));
  if (!a || !b || !c) throw refuted('proof-point-invalid', `${name} holds bytes that are not a point of the curve.`);
  const statement = weightedSum(key.inputPoints, [1n, ...inputs]);
  if (!statement.isValidOrder()) throw new InputError('The verifying key has a point outside the group.');
  if (!pairingsEqual([a, b], [key.alpha, key.beta], [statement, key.gamma], [c, key.delta])) {
    throw refuted('proof-invalid', `${name} does not hold for this statement and key.`);
  }
}
