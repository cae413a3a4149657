import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { bytesToBigInt, ethHex, parseHex } from '../../../src/core/bytes.ts';
import { SCALAR_ORDER } from '../../../src/core/filecoin/bls.ts';
import { checkProof } from '../../../src/core/filecoin/proofs/check.ts';
import { drgParents, expanderParents } from '../../../src/core/filecoin/proofs/graph.ts';
import { toLittleEndian } from '../../../src/core/filecoin/proofs/little-endian.ts';
import { porepInputs } from '../../../src/core/filecoin/proofs/porep.ts';
import { postInputs } from '../../../src/core/filecoin/proofs/post.ts';
import { officialKey } from '../../../src/core/filecoin/proofs/registry.ts';
import { parseStatement } from '../../../src/core/filecoin/proofs/statement.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';
import { failureFrom } from '../../support/verdicts.ts';

const DIR = 'data/filecoin/proofs/groth16';
const file = (name: string) => new Uint8Array(readFileSync(sharedPath(`${DIR}/${name}`)));
const flipped = (hex: string, at = 0) => ethHex(parseHex(hex).map((byte, i) => (i === at ? byte ^ 1 : byte)));
const reasonOf = async (statement: unknown, key: Uint8Array) => (await failureFrom(checkProof(statement, key))).reason;

const winning = () => [sharedJson(`${DIR}/winning-2kib/vector.json`), file('winning-2kib/winning_2kib.vk')] as const;
function withOwnKey(name: string) {
  const vector = sharedJson(`${DIR}/${name}.json`);
  return [vector, parseHex(vector.verifyingKeyCompressed)] as const;
}

/** The test files of fil-blst hold a key, proofs and their inputs. */
function readPrf(name: string) {
  const bytes = file(`32gib-v27/${name}.prf`);
  let at = 0;
  const take = (length: number) => {
    at += length;
    return bytes.subarray(at - length, at);
  };
  const count = () => Number(bytesToBigInt(take(8)));
  const inputList = (length: number) => Array.from({ length }, () => bytesToBigInt(take(32)));
  if (name === 'winning32') {
    return { statement: { proof: ethHex(take(192)), inputs: [inputList(count())] }, key: bytes.subarray(at) };
  }
  const [partitions, length] = [count(), count()];
  const key = take(868 + 96 * (length + 1));
  const parts = Array.from({ length: partitions }, () => [ethHex(take(192)).slice(2), inputList(length)] as const);
  return { statement: { proof: parts.map(([proof]) => proof).join(''), inputs: parts.map(([, list]) => list) }, key };
}

describe.skipIf(lacksShared(DIR))('Groth16 storage proofs', () => {
  test('public inputs agree with another implementation', () => {
    const derived = (list: string[]) => [list.map(BigInt)];
    expect(postInputs(parseStatement(winning()[0]) as any)).toEqual(
      derived(sharedJson(`${DIR}/winning-2kib/derived-inputs.json`)),
    );
    const [[window], [porep]] = [withOwnKey('window-2kib'), withOwnKey('porep-2kib')];
    expect(postInputs(parseStatement(window) as any)).toEqual(derived(window.derivedInputs));
    expect(porepInputs(parseStatement(porep) as any)).toEqual(derived(porep.derivedInputs));
  });

  test('Winning PoSt verifies under the official key, and fails when an input changes', async () => {
    const [vector, key] = winning();
    expect((await checkProof(vector, key)).value).toMatchObject({
      kind: 'winning-post',
      publicInputs: 132,
      key: { official: true, generation: 'v28', digest: 'ffd79788d614d27919ae5bd2d94eacb6' },
    });
    const commR = vector.sealed_cid_bytes_hex.slice(-64);
    const proof = vector.proof_bytes_hex;
    for (const [change, reason] of [
      [{ randomness_hex: flipped(vector.randomness_hex) }, 'proof-invalid'],
      [{ sector_number: 8 }, 'proof-invalid'],
      [{ sealed_cid: flipped(commR) }, 'proof-invalid'],
      [{ sealed_cid: 'ff'.repeat(32) }, 'proof-input-invalid'],
      [{ proof_bytes_hex: flipped(proof, 47) }, 'proof-point-invalid'],
      [{ proof_bytes_hex: `c0${'00'.repeat(47)}${proof.slice(96)}` }, 'proof-point-invalid'],
      [{ proof_bytes_hex: proof.slice(288) + proof.slice(96, 288) + proof.slice(0, 96) }, 'proof-invalid'],
      [{ proof_bytes_hex: proof + proof }, 'proof-length-mismatch'],
      [{ post_proof_type: 3 }, 'proof-key-mismatch'],
    ] as const) {
      expect(await reasonOf({ ...vector, ...change }, key), JSON.stringify(change)).toBe(reason);
    }
  });

  test('Window PoSt verifies under a key that is called unofficial, and fails when an input changes', async () => {
    const [vector, key] = withOwnKey('window-2kib');
    expect((await checkProof(vector, key)).value).toMatchObject({ kind: 'window-post', key: { official: false } });
    const [sector] = vector.sectors;
    for (const change of [
      { randomness: flipped(vector.randomness) },
      { sectors: [{ ...sector, sectorNumber: 78 }] },
      { sectors: [{ ...sector, commR: flipped(sector.commR) }] },
      { sectors: [sector, { ...sector, sectorNumber: 78 }] },
    ]) {
      expect(await reasonOf({ ...vector, ...change }, key)).toBe('proof-invalid');
    }
    expect(await reasonOf(vector, withOwnKey('porep-2kib')[1])).toBe('proof-key-mismatch');
  });

  test('PoRep verifies, and fails when any input changes', async () => {
    const [vector, key] = withOwnKey('porep-2kib');
    expect((await checkProof(vector, key)).value).toMatchObject({ kind: 'porep', publicInputs: 39 });
    for (const name of ['porepId', 'proverId', 'ticket', 'seed', 'commD', 'commR']) {
      expect(await reasonOf({ ...vector, [name]: flipped(vector[name]) }, key), name).toBe('proof-invalid');
    }
    expect(await reasonOf({ ...vector, sectorNumber: 78 }, key)).toBe('proof-invalid');
  });

  test.each(['winning32', 'seal32_x10', 'window'])(
    'the 32 GiB proof %s verifies under its official v27 key, and fails when an input changes',
    async (name) => {
      const { statement, key } = readPrf(name);
      expect((await checkProof(statement, key)).value.key).toMatchObject({ official: true, generation: 'v27' });
      statement.inputs.at(-1)![1]! ^= 1n;
      expect(await reasonOf(statement, key)).toBe('proof-invalid');
    },
  );

  test('an input is not reduced by the order of the field', async () => {
    const { statement, key } = readPrf('winning32');
    statement.inputs[0]![1]! += SCALAR_ORDER;
    expect(await reasonOf(statement, key)).toBe('proof-input-invalid');
  });

  test('the graph of a 32 GiB sector gives the parents of all 180 challenges', () => {
    const graph = { nodes: 2n ** 30n, porepId: toLittleEndian(3, 32), legacy: true };
    for (const inputs of readPrf('seal32_x10').statement.inputs) {
      for (let at = 3; at < inputs.length; at += 18) {
        const node = inputs[at]!;
        expect([...drgParents(graph, node), ...expanderParents(graph, node)]).toEqual(inputs.slice(at + 1, at + 15));
      }
    }
  });

  test('every verifying key of parameters.json is known, with its sector size', () => {
    const keys = Object.entries<any>(sharedJson(`${DIR}/parameters.json`)).filter(([name]) => name.endsWith('.vk'));
    expect(keys).toHaveLength(20);
    for (const [, { digest, sector_size }] of keys) {
      expect(officialKey(digest)).toMatchObject({ generation: 'v28', sectorSize: sector_size });
    }
  });

  test('proofs of other kinds are refused as unsupported', async () => {
    const [{ porepId: _, ...porep }, key] = withOwnKey('porep-2kib');
    for (const statement of [
      { ...porep, proofType: 10 },
      { ...porep, proofType: 15 },
      { ...porep, proofType: 5, challenges: 1 },
      { ...porep, kind: 'snarkpack' },
      { ...porep, aggregateProof: '00' },
      { ...porep, updateProofType: 0 },
    ]) {
      expect(await failureFrom(checkProof(statement, key))).toMatchObject({
        verdict: 'unverified',
        reason: 'proof-kind-unsupported',
      });
    }
  });

  test('a damaged key is named as such', async () => {
    const [vector, key] = winning();
    await expect(checkProof(vector, key.subarray(0, -1))).rejects.toThrow(/cut off/);
    await expect(checkProof(vector, key.with(1000, key[1000]! ^ 1))).rejects.toThrow(/invalid point at byte 964/);
    await expect(checkProof(vector)).rejects.toThrow(/needs a verifying key/);
  });
});
