/**
 * Ed25519 by ZIP-215, as CometBFT judges it: s is below the order, A and R are any encodings of
 * points, and 8 (s B - k A - R) is the identity. Each signature gets its own exact verdict.
 *
 * An honest R is the encoding of s B - k A, which needs no square root to see. Only when that
 * comparison fails is R decoded and the equation itself tried.
 */
import { mul, ORDER, PRIME, scalarFromWide, sub } from '../build/ed25519';
import { addPoints, decompress, negate, POINT, POINTS, setIdentity, T, Y, Z } from './ed25519-points';
import { addMultiple } from './ed25519-table';
import { invertAll } from './invert';
import { JOB_LENGTH, JOB_SIGNATURE, JOB_TABLE, MAX_BATCH, nextJob } from './layout';
import { canonical, copy, isBelow, isOdd, isZero, ONE, pack, unpack } from './limbs';
import { sha512 } from './sha2';
import { SCALAR } from './windows';

const BYTES = memory.data(64, 16);
const LOW = memory.data(36, 4);
const HIGH = memory.data(36, 4);
const DIFFERENCE = memory.data(<i32>POINT, 4);

/** Sets `sum` to s B - k A. False if s is out of range. The job's s is overwritten. */
function computeSum(sum: usize, job: usize, base: usize): bool {
  const signature = job + JOB_SIGNATURE;
  const table = load<usize>(job, JOB_TABLE);
  setIdentity(sum);
  unpack(LOW, signature + 32);
  if (!isBelow(LOW, ORDER)) return false;
  pack(SCALAR, LOW);
  addMultiple(sum, base, 0);
  // With the key in the place of s, the job holds R, A and the message in a row, as they were given.
  memory.copy(signature + 32, table, 32);
  sha512(BYTES, signature, 64 + load<u32>(job, JOB_LENGTH));
  unpack(LOW, BYTES);
  unpack(HIGH, BYTES + 32);
  // This k may exceed the hash's remainder by the order. The factor 8 removes what that adds to k A.
  scalarFromWide(LOW, LOW, HIGH);
  pack(SCALAR, LOW);
  addMultiple(sum, table, -1);
  return true;
}

function isEncodedAs(affine: usize, bytes: usize): bool {
  canonical(LOW, affine + Y, PRIME);
  pack(BYTES, LOW);
  if (isOdd(affine, PRIME)) store<u8>(BYTES, load<u8>(BYTES, 31) | 0x80, 31);
  return !v128.any_true(
    v128.or(v128.xor(v128.load(BYTES), v128.load(bytes)), v128.xor(v128.load(BYTES, 16), v128.load(bytes, 16))),
  );
}

function differsBySmallOrder(affine: usize, bytes: usize): bool {
  if (!decompress(DIFFERENCE, bytes)) return false;
  copy(affine + Z, ONE);
  mul(affine + T, affine, affine + Y);
  negate(DIFFERENCE);
  addPoints(DIFFERENCE, DIFFERENCE, affine);
  for (let i = 0; i < 3; i++) addPoints(DIFFERENCE, DIFFERENCE, DIFFERENCE);
  sub(LOW, DIFFERENCE + Y, DIFFERENCE + Z);
  return isZero(DIFFERENCE, PRIME) && isZero(LOW, PRIME);
}

/** Writes 1 or 0 to `verdicts` for each of `count` jobs. `base` is the table of B. */
export function ed25519Verify(jobs: usize, count: u32, base: usize, verdicts: usize): void {
  if (count > MAX_BATCH) unreachable();
  for (let i: u32 = 0, job = jobs; i < count; i++, job = nextJob(job)) {
    store<u8>(verdicts + i, computeSum(POINTS + i * POINT, job, base));
  }
  invertAll(POINTS + Z, POINT, count, PRIME, mul);
  for (let i: u32 = 0, job = jobs; i < count; i++, job = nextJob(job)) {
    if (load<u8>(verdicts + i) === 0) continue;
    const sum = POINTS + i * POINT;
    mul(sum, sum, sum + Z);
    mul(sum + Y, sum + Y, sum + Z);
    store<u8>(verdicts + i, isEncodedAs(sum, job + JOB_SIGNATURE) || differsBySmallOrder(sum, job + JOB_SIGNATURE));
  }
}
