/** The browser's half of `bench/signatures.ts`. Every candidate goes from a vote's bytes to its verdict. */
import { instantiateSecp256k1, instantiateSha256 } from '@bitauth/libauth';
import type { KeyType } from '../../src/core/cometbft/types.ts';
import type { SignatureCheck } from '../../src/core/signatures.ts';
import { bestOf } from '../../src/workers/best-of.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { signerOf } from '../../test/support/signers.ts';
import { seeded } from '../../test/workers/cases.ts';

const VOTE_BYTES = 120;
/** So many different votes that the tables' entries are not all in the processor's cache. */
const VOTES = 64 * 200;
const ROUNDS = 400;
const PEER_VOTES = 8;

function votesOf(type: KeyType, keys: number): SignatureCheck[] {
  const random = seeded(`${type} ${keys}`);
  return Array.from({ length: VOTES }, (_, i) => {
    const [{ key, sign }, message] = [signerOf(i % keys, type), random.bytes(VOTE_BYTES)];
    return { key, message, signature: sign(message) };
  });
}

function requireAll(holds: readonly boolean[]) {
  if (holds.includes(false)) throw new Error('A good signature was refused.');
}

const window = (votes: SignatureCheck[], round: number, count: number) =>
  votes.slice((round * count) % VOTES, ((round * count) % VOTES) + count);

/** Times for one signature, once the verifier has followed these keys for 400 blocks or more. */
async function compare(
  votes: SignatureCheck[],
  batch: number,
  peer: (some: SignatureCheck[]) => unknown,
  peerVotes: number,
) {
  const verifier = await loadVerifier();
  for (let pass = 0; pass < 7; pass++) requireAll(verifier.verify(votes));
  const best = await bestOf(ROUNDS, {
    ours(round) {
      const some = window(votes, round, 64);
      for (let at = 0; at < some.length; at += batch) requireAll(verifier.verify(some.slice(at, at + batch)));
    },
    peer: (round) => peer(window(votes, round, peerVotes)),
  });
  return { ours: best.ours / 64, peer: best.peer / peerVotes };
}

async function libauth() {
  const [curve, sha256] = await Promise.all([instantiateSecp256k1(), instantiateSha256()]);
  return (some: SignatureCheck[]) =>
    requireAll(
      some.map(({ key, message, signature }) =>
        curve.verifySignatureCompactLowS(signature, key.bytes, sha256.hash(message)),
      ),
    );
}

export const secp256k1 = async (keys: number, batch: number) =>
  compare(votesOf('secp256k1', keys), batch, await libauth(), PEER_VOTES);

/** WebCrypto has its keys imported beforehand, and is given all its votes at once. */
export async function ed25519(keys: number) {
  const votes = votesOf('ed25519', keys);
  const imported = new Map();
  for (const { key } of votes.slice(0, keys)) {
    imported.set(key, await crypto.subtle.importKey('raw', key.bytes, 'Ed25519', false, ['verify']));
  }
  const check = ({ key, message, signature }: SignatureCheck) =>
    crypto.subtle.verify('Ed25519', imported.get(key), signature, message);
  return compare(votes, 64, async (some) => requireAll(await Promise.all(some.map(check))), 32);
}

/** A key that was never seen before, so its table is built within the time. */
export async function firstUse() {
  const [votes, verifier, peer] = [votesOf('secp256k1', 1600), await loadVerifier(), await libauth()];
  const best = await bestOf(200, {
    ours: (round) => requireAll(verifier.verify(window(votes, round, PEER_VOTES))),
    peer: (round) => peer(window(votes, round, PEER_VOTES)),
  });
  return { ours: best.ours / PEER_VOTES, peer: best.peer / PEER_VOTES };
}
