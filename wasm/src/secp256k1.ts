/**
 * ECDSA on secp256k1 (SEC 1, section 4.1.4), a batch at a time. The batch only shares inversions:
 * each signature gets its own exact verdict.
 *
 * The point u1 G + u2 Q is a sum of table entries. Both scalars are split in halves, so a signature
 * has two lists of entries: one that counts as it is, and one whose sum is multiplied by lambda,
 * which costs one field multiplication. All lists of the batch are halved together by `addPairs`
 * while that pays, and each signature's remaining points are then summed one by one.
 */
import {
  add,
  BETA,
  FIRST_HIGH_S,
  mul,
  mulSub,
  ORDER,
  PRIME,
  PRIME_MINUS_ORDER,
  R_SQUARED,
  scalarMul,
  splitScalar,
} from '../build/secp256k1';
import { invert } from './invert';
import { JOB_LENGTH, JOB_MESSAGE, JOB_SIGNATURE, JOB_TABLE, MAX_BATCH, nextJob } from './layout';
import { copy, ELEMENT, isBelow, isZero, ONE, unpackBigEndian } from './limbs';
import {
  AFFINE,
  addAffine,
  addForX,
  addPairs,
  clear,
  HALF_BITS,
  isInfinity,
  MAX_POINTS,
  POINTS,
  SUM,
  setPair,
  ZZ,
} from './secp256k1-points';
import { ENTRY, readEntry } from './secp256k1-table';
import { sha256 } from './sha2';
import { pickEntries, prefetch, SCALAR } from './windows';

/** With fewer pairs than this, the shared inversion costs more than it saves. */
const MIN_PAIRS: u32 = 20;

/** The picks of 128 entries, which stay in the nearest cache until they are read. */
const PREFETCH_SPAN: usize = 512;

// What is kept for each signature whose r and s are in range.
const R: usize = 0;
const S: usize = ELEMENT;
const DIGEST: usize = 2 * ELEMENT;
const INVERSE: usize = 3 * ELEMENT;
const TABLE: usize = 4 * ELEMENT;
const VERDICT: usize = TABLE + 4;
/** Two lists, each the place of its first point and their count. */
const LISTS: usize = VERDICT + 4;
const COUNT: usize = 4;
const LIST: usize = 8;
const SIGNATURE: usize = LISTS + 2 * LIST;
const SIGNATURES = memory.data(<i32>(MAX_BATCH * SIGNATURE), 4);

const PICKS = memory.data(<i32>(4 * MAX_POINTS), 4);
const SCRATCH = memory.data(36, 4);
const HALVES = memory.data(4 * 36, 4);
const TOTAL = memory.data(<i32>SUM, 4);

/** Reads the jobs, and returns the end of the signatures that are in range. CometBFT refuses a high s. */
function readJobs(jobs: usize, count: u32, verdicts: usize): usize {
  let next = SIGNATURES;
  for (let i: u32 = 0, job = jobs; i < count; i++, job = nextJob(job)) {
    store<u8>(verdicts + i, 0);
    unpackBigEndian(next + R, job + JOB_SIGNATURE);
    unpackBigEndian(next + S, job + JOB_SIGNATURE + 32);
    if (isBelow(next + R, ONE) || !isBelow(next + R, ORDER)) continue;
    if (isBelow(next + S, ONE) || !isBelow(next + S, FIRST_HIGH_S)) continue;
    sha256(SCRATCH, job + JOB_MESSAGE, load<u32>(job, JOB_LENGTH));
    unpackBigEndian(next + DIGEST, SCRATCH);
    store<usize>(next, load<usize>(job, JOB_TABLE), TABLE);
    store<usize>(next, verdicts + i, VERDICT);
    next += SIGNATURE;
  }
  return next;
}

/** Sets each INVERSE to 2^261 / s, so that a Montgomery product with it is a plain quotient. */
function invertEachS(end: usize): void {
  copy(SCRATCH, ONE);
  for (let signature = SIGNATURES; signature < end; signature += SIGNATURE) {
    copy(signature + INVERSE, SCRATCH);
    scalarMul(SCRATCH, SCRATCH, signature + S);
  }
  if (!invert(SCRATCH, SCRATCH, ORDER)) unreachable();
  scalarMul(SCRATCH, SCRATCH, R_SQUARED);
  for (let signature = end; signature > SIGNATURES; ) {
    signature -= SIGNATURE;
    scalarMul(signature + INVERSE, signature + INVERSE, SCRATCH);
    scalarMul(SCRATCH, SCRATCH, signature + S);
  }
}

/** Puts the size of a half in `SCALAR`, and returns -1 if it is negative, else 0. */
function readHalf(half: usize): i32 {
  const third = <u64>load<u32>(half, 8);
  const top = load<i32>(half, 16);
  const sign = (top << 3) >> 31;
  if ((top << 3) >> 15 !== sign) unreachable();
  const low = <u64>load<u32>(half) | ((<u64>load<u32>(half, 4)) << 29) | (third << 58);
  const high = (third >> 6) | ((<u64>load<u32>(half, 12)) << 23) | ((<u64>top) << 52);
  store<u64>(SCALAR, sign ? 0 - low : low);
  store<u64>(SCALAR, sign ? ~high + <u64>(low === 0) : high, 8);
  store<u64>(SCALAR, 0, 16);
  return sign;
}

function pickHalf(picks: usize, table: usize, half: usize): usize {
  return pickEntries(picks, table, HALF_BITS, ENTRY, readHalf(half));
}

/** Copies the entries of every signature to `POINTS`, as its two lists. */
function gatherAll(end: usize, generator: usize): void {
  let next = PICKS;
  for (let signature = SIGNATURES; signature < end; signature += SIGNATURE) {
    scalarMul(SCRATCH, signature + DIGEST, signature + INVERSE);
    splitScalar(HALVES, HALVES + ELEMENT, SCRATCH);
    scalarMul(SCRATCH, signature + R, signature + INVERSE);
    splitScalar(HALVES + 2 * ELEMENT, HALVES + 3 * ELEMENT, SCRATCH);
    for (let i: u32 = 0; i < 2; i++) {
      const first = next;
      next = pickHalf(next, generator, HALVES + i * ELEMENT);
      next = pickHalf(next, load<usize>(signature, TABLE), HALVES + (2 + i) * ELEMENT);
      store<usize>(signature + i * LIST, POINTS + ((first - PICKS) >> 2) * AFFINE, LISTS);
      store<u32>(signature + i * LIST, (next - first) >> 2, LISTS + COUNT);
    }
  }
  for (let pick = PICKS, point = POINTS; pick < next; pick += 4, point += AFFINE) {
    if ((pick - PICKS) % PREFETCH_SPAN === 0) prefetch(pick, min(next, pick + PREFETCH_SPAN), 0);
    readEntry(point, load<usize>(pick) & ~1, -(load<i32>(pick) & 1));
  }
}

/** Adds the back half of every list to its front half. False, with nothing changed, if that is not worth it or fails. */
function halveLists(end: usize): bool {
  let pairs: u32 = 0;
  for (let signature = SIGNATURES; signature < end; signature += SIGNATURE) {
    for (let list = signature + LISTS; list < signature + SIGNATURE; list += LIST) {
      const count = load<u32>(list, COUNT);
      const back = (count - (count >> 1)) * AFFINE;
      for (let i: u32 = 0, left = load<usize>(list); i < count >> 1; i++, left += AFFINE) {
        setPair(pairs++, left, left + back);
      }
    }
  }
  if (pairs < MIN_PAIRS || !addPairs(pairs)) return false;
  for (let signature = SIGNATURES; signature < end; signature += SIGNATURE) {
    for (let list = signature + LISTS; list < signature + SIGNATURE; list += LIST) {
      store<u32>(list, (load<u32>(list, COUNT) + 1) >> 1, COUNT);
    }
  }
  return true;
}

function addList(list: usize): void {
  for (let i: u32 = 0; i < load<u32>(list, COUNT); i++) addAffine(TOTAL, load<usize>(list) + i * AFFINE);
}

function totalHasX(x: usize): bool {
  mulSub(SCRATCH, x, TOTAL + ZZ, TOTAL);
  return isZero(SCRATCH, PRIME);
}

/** Gives `TOTAL` the x of the signature's point. False if that point is infinity. */
function computeTotal(signature: usize): bool {
  const plain = signature + LISTS;
  const byLambda = plain + LIST;
  clear(TOTAL);
  addList(byLambda);
  mul(TOTAL, TOTAL, BETA);
  // A large batch is halved down to one point in each list, and then `TOTAL` is still affine.
  const isOnePair = load<u32>(plain, COUNT) === 1 && load<u32>(byLambda, COUNT) === 1;
  if (isOnePair && addForX(TOTAL, load<usize>(plain))) return true;
  addList(plain);
  return !isInfinity(TOTAL);
}

function holds(signature: usize): bool {
  if (!computeTotal(signature)) return false;
  if (totalHasX(signature + R)) return true;
  // r is x modulo the order, and the prime is a little larger than the order.
  if (!isBelow(signature + R, PRIME_MINUS_ORDER)) return false;
  add(SCRATCH, signature + R, ORDER);
  return totalHasX(SCRATCH);
}

/** Writes 1 or 0 to `verdicts` for each of `count` jobs. `generator` is the table of G. */
export function secp256k1Verify(jobs: usize, count: u32, generator: usize, verdicts: usize): void {
  if (count > MAX_BATCH) unreachable();
  const end = readJobs(jobs, count, verdicts);
  invertEachS(end);
  gatherAll(end, generator);
  while (halveLists(end));
  for (let signature = SIGNATURES; signature < end; signature += SIGNATURE) {
    store<u8>(load<usize>(signature, VERDICT), holds(signature));
  }
}
