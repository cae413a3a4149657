/** The arithmetic inside the verifier, exported so that tests can give the shipped code extreme limbs. */
export {
  add as ed25519_add,
  diffByDiff as ed25519_diffByDiff,
  diffBySum as ed25519_diffBySum,
  mul as ed25519_mul,
  mulDiff as ed25519_mulDiff,
  mulSum as ed25519_mulSum,
  ORDER as ed25519_ORDER,
  PRIME as ed25519_PRIME,
  readStored as ed25519_readStored,
  scalarFromWide as ed25519_scalarFromWide,
  sub as ed25519_sub,
  sumBySum as ed25519_sumBySum,
} from '../build/ed25519';
export {
  add as secp256k1_add,
  fromLane,
  mul as secp256k1_mul,
  mulDiffSubMul as secp256k1_mulDiffSubMul,
  mulSub as secp256k1_mulSub,
  ORDER as secp256k1_ORDER,
  PRIME as secp256k1_PRIME,
  scalarMul as secp256k1_scalarMul,
  splitScalar as secp256k1_splitScalar,
  sqr as secp256k1_sqr,
  sqrSubTwice as secp256k1_sqrSubTwice,
  sub as secp256k1_sub,
  twinMul,
  twinMulDiff,
  twinMulDiffSub,
  twinSqrSub,
} from '../build/secp256k1';
export { invert } from './invert';
export { canonical, isZero, writeStored } from './limbs';
export { readEntries, readEntry, writeEntry } from './secp256k1-twins';
