/** Checks a storage proof of any kind, and says exactly what that establishes. */
import { ethHex } from '../../bytes.ts';
import { InputError, type Proven, proven, refuted, type Step, unverified } from '../../verdict.ts';
import { loadBls } from '../bls.ts';
import { checkGroth16, PROOF_BYTES, parseVerifyingKey } from './groth16.ts';
import { checkInclusion } from './inclusion.ts';
import { pieceCidV1 } from './piece.ts';
import { porepInputs } from './porep.ts';
import { postInputs } from './post.ts';
import { CIRCUIT_NAMES, formatSectorSize, keyDigest, type OfficialKey, officialKey } from './registry.ts';
import { parseStatement, type SnarkStatement, type Statement } from './statement.ts';

export type KeyReport = {
  readonly digest: string;
  /** Whether it is one of Filecoin's published keys, of today's generation or of the one before mainnet. */
  readonly official: boolean;
  readonly generation?: string;
  /** One sentence on what the key is, and on how far it can be trusted. */
  readonly note: string;
};

export type ProofReport = {
  readonly kind: Statement['kind'];
  /** What was proven, in one sentence. */
  readonly summary: string;
  readonly partitions?: number;
  readonly publicInputs?: number;
  readonly key?: KeyReport;
};

const purposeOf = ({ circuit, sectorSize }: Omit<OfficialKey, 'generation'>): string =>
  `${CIRCUIT_NAMES[circuit]} with sectors of ${formatSectorSize(sectorSize)}`;

function describeKey(file: Uint8Array): KeyReport {
  const digest = keyDigest(file);
  const known = officialKey(digest);
  if (!known) {
    const note = "The key is not one of Filecoin's official files: whoever made it may be able to prove anything.";
    return { digest, official: false, note };
  }
  const { generation } = known;
  const retired = generation === 'v28' ? '' : ', a generation that mainnet never used';
  const note = `The key is Filecoin's official one for ${purposeOf(known)} (${generation}${retired}).`;
  return { digest, official: true, generation, note };
}

/** Refuses a file that is no key at all. */
export async function inspectKey(file: Uint8Array): Promise<KeyReport> {
  await loadBls();
  parseVerifyingKey(file);
  return describeKey(file);
}

function inputsOf(statement: SnarkStatement): readonly (readonly bigint[])[] {
  if (statement.kind === 'groth16') return statement.inputs;
  return statement.kind === 'porep' ? porepInputs(statement) : postInputs(statement);
}

function summaryOf(statement: SnarkStatement): string {
  if (statement.kind === 'groth16') return 'The Groth16 proof holds for the given inputs, whatever they stand for.';
  const name = `The ${CIRCUIT_NAMES[statement.kind]} holds for`;
  const size = formatSectorSize(statement.sectorSize);
  if (statement.kind === 'porep') {
    return `${name} sector ${statement.sectorNumber} of ${size}, sealed from ${pieceCidV1(statement.commD)}.`;
  }
  const { sectors, randomness } = statement;
  const which = sectors.length === 1 ? `sector ${sectors[0]?.number}` : `${sectors.length} sectors`;
  return `${name} ${which} of ${size} and the randomness ${ethHex(randomness)}.`;
}

async function checkSnark(statement: SnarkStatement, keyFile: Uint8Array): Promise<Proven<ProofReport>> {
  await loadBls();
  const key = parseVerifyingKey(keyFile);
  const report = describeKey(keyFile);
  const facts = { digest: report.digest, official: report.official };
  // Keys of different sector sizes can take the same number of inputs, and would prove something else.
  const known = officialKey(report.digest);
  if (known && statement.kind !== 'groth16') {
    const needed = purposeOf({ circuit: statement.kind, sectorSize: statement.sectorSize });
    if (needed !== purposeOf(known)) {
      throw unverified('proof-key-mismatch', `The key is for ${purposeOf(known)}, not for ${needed}.`, facts);
    }
  }
  const partitions = inputsOf(statement);
  const publicInputs = key.inputPoints.length - 1;
  const misfit = partitions.find((inputs) => inputs.length !== publicInputs);
  if (misfit) {
    const message = `The key takes ${publicInputs} public inputs, and the statement has ${misfit.length}.`;
    throw unverified('proof-key-mismatch', message, facts);
  }
  if (statement.proof.length !== PROOF_BYTES * partitions.length) {
    const message = `The proof has ${statement.proof.length} bytes, where ${PROOF_BYTES * partitions.length} are needed.`;
    throw refuted('proof-length-mismatch', message);
  }
  for (const [i, inputs] of partitions.entries()) {
    const name = partitions.length > 1 ? `Partition ${i + 1} of the proof` : 'The proof';
    checkGroth16(key, statement.proof.subarray(i * PROOF_BYTES, (i + 1) * PROOF_BYTES), inputs, name);
  }
  const origin = statement.kind === 'groth16' ? 'were given, not derived' : 'were derived from the statement';
  const why: Step[] = [
    { check: 'verifying-key', message: report.note, facts },
    { check: 'public-inputs', message: `${publicInputs} public inputs for each partition ${origin}.` },
    { check: 'groth16', message: 'The pairing equation holds for each.', facts: { partitions: partitions.length } },
  ];
  const summary = summaryOf(statement);
  return proven({ kind: statement.kind, summary, partitions: partitions.length, publicInputs, key: report }, why);
}

/** `json` is a parsed statement. Inclusion proofs need no key. */
export async function checkProof(json: unknown, keyFile?: Uint8Array): Promise<Proven<ProofReport>> {
  const statement = parseStatement(json);
  if ('proof' in statement) {
    if (!keyFile) throw new InputError(`A ${statement.kind} proof needs a verifying key.`);
    return checkSnark(statement, keyFile);
  }
  const [piece, aggregate] = [statement.piece, statement.aggregate].map(
    ({ root, paddedSize }) => `${pieceCidV1(root)} of ${paddedSize} padded bytes`,
  );
  const listed = statement.indexProof ? ', and is listed in its index' : '';
  const given: Step = {
    check: 'aggregate',
    message: `The aggregate, ${aggregate}, is the one that the statement names.`,
  };
  const summary = `Piece ${piece} lies in aggregate ${aggregate}${listed}.`;
  return proven({ kind: statement.kind, summary }, given, checkInclusion(statement));
}

/** That a verifying key is one of Filecoin's own. */
export async function proveKey(file: Uint8Array): Promise<Proven<KeyReport>> {
  const found = await inspectKey(file);
  const facts = { digest: found.digest };
  if (!found.official) throw unverified('key-not-official', `${found.note} Its digest is ${found.digest}.`, facts);
  const step = { check: 'key-digest', message: "Its digest is in Lotus's list of proof parameters.", facts };
  return proven(found, step);
}
