/**
 * ECDSA on secp256k1 (SEC 1, section 4.1.4), a batch at a time. The batch only shares inversions:
 * each signature gets its own exact verdict.
 *
 * The point u1 G + u2 Q is a sum of table entries. Both scalars are split in halves, so a signature
 * has two lists of entries: one that counts as it is, and one whose sum is multiplied by lambda,
 * which costs one field multiplication. The two go side by side in twins, as far as the shorter
 * reaches. The twins of many signatures are halved together by `addPairs` while that pays, and each
 * signature's remaining points are then summed one by one.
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
import { JOB_LENGTH, JOB_MESSAGE, JOB_SIGNATURE, JOB_TABLE, MAX_BATCH, MIN_WIDTH, nextJob } from './layout';
import { copy, ELEMENT, isBelow, isZero, ONE, unpackBigEndian } from './limbs';
import { addAffine, addForX, clear, HALF_BITS, isInfinity, SUM, ZZ } from './secp256k1-points';
import {
  addPairs,
  ENTRY,
  MAX_TWINS,
  readEntries,
  readEntry,
  readLane,
  setPair,
  TWIN_POINT,
  TWINS,
} from './secp256k1-twins';
import { sha256Flush, sha256Later } from './sha2';
import { pickEntries, prefetch, SCALAR } from './windows';

/** With fewer pairs than this, the shared inversion costs more than it saves. */
const MIN_PAIRS: u32 = 7;

/** The entries that one signature can pick: two halves of two scalars. */
const MAX_PICKS: u32 = 4 * (HALF_BITS / MIN_WIDTH + 1);

// What is kept for each signature whose r and s are in range.
const R: usize = 0;
const S: usize = ELEMENT;
const DIGEST: usize = 2 * ELEMENT;
const INVERSE: usize = 3 * ELEMENT;
const TABLE: usize = 4 * ELEMENT;
const VERDICT: usize = TABLE + 4;
/** The place of its first twin, and their count. */
const FIRST_TWIN: usize = VERDICT + 4;
const COUNT: usize = FIRST_TWIN + 4;
/** For each lane, the start and the end of the picks that are in no twin. */
const LISTS: usize = COUNT + 4;
const END: usize = 4;
const LIST: usize = 8;
const SIGNATURE: usize = LISTS + 2 * LIST;
const SIGNATURES = memory.data(<i32>(MAX_BATCH * SIGNATURE), 4);

const PICKS = memory.data(<i32>(4 * MAX_BATCH * MAX_PICKS), 4);
const SCRATCH = memory.data(36, 4);
const HALVES = memory.data(4 * 36, 4);
const POINT = memory.data(72, 4);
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
    sha256Later(next + DIGEST, job + JOB_MESSAGE, load<u32>(job, JOB_LENGTH));
    store<usize>(next, load<usize>(job, JOB_TABLE), TABLE);
    store<usize>(next, verdicts + i, VERDICT);
    next += SIGNATURE;
  }
  sha256Flush();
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

function pickAll(end: usize, generator: usize): void {
  let next = PICKS;
  for (let signature = SIGNATURES; signature < end; signature += SIGNATURE) {
    unpackBigEndian(SCRATCH, signature + DIGEST);
    scalarMul(SCRATCH, SCRATCH, signature + INVERSE);
    splitScalar(HALVES, HALVES + ELEMENT, SCRATCH);
    scalarMul(SCRATCH, signature + R, signature + INVERSE);
    splitScalar(HALVES + 2 * ELEMENT, HALVES + 3 * ELEMENT, SCRATCH);
    for (let lane: u32 = 0; lane < 2; lane++) {
      store<usize>(signature + lane * LIST, next, LISTS);
      next = pickHalf(next, generator, HALVES + lane * ELEMENT);
      next = pickHalf(next, load<usize>(signature, TABLE), HALVES + (2 + lane) * ELEMENT);
      store<usize>(signature + lane * LIST, next, LISTS + END);
    }
  }
}

/** Reads the entries of as many signatures as `TWINS` has room for, and returns the end of those. */
function gather(start: usize, end: usize): usize {
  let twin = TWINS;
  for (let signature = start; signature < end; signature += SIGNATURE) {
    let plain = load<usize>(signature, LISTS);
    let byLambda = load<usize>(signature, LISTS + LIST);
    const last = load<usize>(signature, LISTS + LIST + END);
    const count = <u32>min(load<usize>(signature, LISTS + END) - plain, last - byLambda) >> 2;
    if (twin + count * TWIN_POINT > TWINS + MAX_TWINS * TWIN_POINT) return signature;
    store<usize>(signature, twin, FIRST_TWIN);
    store<u32>(signature, count, COUNT);
    prefetch(plain, last, 0);
    for (let i: u32 = 0; i < count; i++, plain += 4, byLambda += 4, twin += TWIN_POINT) {
      readEntries(twin, load<usize>(plain), load<usize>(byLambda));
    }
    store<usize>(signature, plain, LISTS);
    store<usize>(signature, byLambda, LISTS + LIST);
  }
  return end;
}

/** Adds the back half of each signature's twins to the front half. False, with nothing changed, if that is not worth it or fails. */
function halve(start: usize, end: usize): bool {
  let pairs: u32 = 0;
  for (let signature = start; signature < end; signature += SIGNATURE) {
    const count = load<u32>(signature, COUNT);
    const back = (count - (count >> 1)) * TWIN_POINT;
    for (let i: u32 = 0, left = load<usize>(signature, FIRST_TWIN); i < count >> 1; i++, left += TWIN_POINT) {
      setPair(pairs++, left, left + back);
    }
  }
  if (pairs < MIN_PAIRS || !addPairs(pairs)) return false;
  for (let signature = start; signature < end; signature += SIGNATURE) {
    store<u32>(signature, (load<u32>(signature, COUNT) + 1) >> 1, COUNT);
  }
  return true;
}

/** Adds to `TOTAL` all that is left of one list. */
function addList(signature: usize, lane: u32): void {
  for (let i: u32 = 0; i < load<u32>(signature, COUNT); i++) {
    readLane(POINT, load<usize>(signature, FIRST_TWIN) + i * TWIN_POINT, lane);
    addAffine(TOTAL, POINT);
  }
  const list = signature + LISTS + lane * LIST;
  for (let pick = load<usize>(list); pick < load<usize>(list, END); pick += 4) {
    readEntry(POINT, load<usize>(pick));
    addAffine(TOTAL, POINT);
  }
}

/** A large batch is halved down to one twin for each signature, and most have no other entry. */
function isOneTwin(signature: usize): bool {
  const plain = signature + LISTS;
  const byLambda = plain + LIST;
  const hasMore = load<usize>(plain) < load<usize>(plain, END) || load<usize>(byLambda) < load<usize>(byLambda, END);
  return load<u32>(signature, COUNT) === 1 && !hasMore;
}

function totalHasX(x: usize): bool {
  mulSub(SCRATCH, x, TOTAL + ZZ, TOTAL);
  return isZero(SCRATCH, PRIME);
}

/** Gives `TOTAL` the x of the signature's point. False if that point is infinity. */
function computeTotal(signature: usize): bool {
  clear(TOTAL);
  addList(signature, 1);
  mul(TOTAL, TOTAL, BETA);
  if (isOneTwin(signature)) {
    // `TOTAL` is still affine.
    readLane(POINT, load<usize>(signature, FIRST_TWIN), 0);
    if (addForX(TOTAL, POINT)) return true;
  }
  addList(signature, 0);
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
  pickAll(end, generator);
  for (let signature = SIGNATURES; signature < end; ) {
    const gathered = gather(signature, end);
    while (halve(signature, gathered));
    for (; signature < gathered; signature += SIGNATURE) store<u8>(load<usize>(signature, VERDICT), holds(signature));
  }
}
