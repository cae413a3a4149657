/** Reads what a storage proof claims, from the JSON that a user brought. */
import { idAddress } from '../../fvm/address.ts';
import {
  bytesAt,
  cidAt,
  countAt,
  type Fields,
  fieldsAt,
  integerAt,
  isObject,
  listAt,
  uint64At,
  wrongField,
} from '../../json.ts';
import { InputError, unverified } from '../../verdict.ts';
import type { InclusionStatement, MerklePath, SizedRoot } from './inclusion.ts';
import { toLittleEndian } from './little-endian.ts';
import { readPieceCid } from './piece.ts';
import type { PorepStatement } from './porep.ts';
import type { PostStatement, Sector } from './post.ts';
import { porepShape, SECTOR_SIZES, WINDOW_CHALLENGES, WINNING_CHALLENGES, windowPartitionSectors } from './registry.ts';

const MAX_PARTITIONS = 32;
const MAX_INPUTS = 2 ** 16;
const MAX_PATH = 63;
const SEALED = { codec: 0xf102, hash: 0xb401, name: 'a sealed CID' };
const UNSEALED = { codec: 0xf101, hash: 0x1012, name: 'an unsealed CID' };

/** Inputs that nobody derived: a list for each partition. */
export interface RawStatement {
  readonly kind: 'groth16';
  readonly inputs: readonly (readonly bigint[])[];
}

export type SnarkStatement = (PostStatement | PorepStatement | RawStatement) & { readonly proof: Uint8Array };
export type Statement = SnarkStatement | (InclusionStatement & { readonly kind: 'merkle' | 'podsi' });

const unsupported = (what: string): Error =>
  unverified('proof-kind-unsupported', `Sextant cannot check ${what}, so this proof is neither accepted nor refuted.`);

/** The first of `names` that is there, read by `read`. Errors use the first name. */
const need = <T>(field: Fields, read: (value: unknown, path: string) => T, ...names: [string, ...string[]]): T =>
  read(field(...names), names[0]);

const word = (value: unknown, path: string): Uint8Array => bytesAt(value, path, 32);

/** 32 bytes, or the CID that holds them. */
const commitment =
  ({ codec, hash, name }: typeof SEALED) =>
  (value: unknown, path: string): Uint8Array => {
    if (!isObject(value) && !(typeof value === 'string' && /^\s*bag/i.test(value))) return word(value, path);
    const { code, multihash } = cidAt(value, path);
    if (code !== codec || multihash.code !== hash || multihash.size !== 32) throw wrongField(path, value, name);
    return multihash.digest;
  };

/** A parameter that follows from the proof type may be given too, but must not differ. */
function requireStandard(field: Fields, parameters: Readonly<Record<string, number>>): void {
  for (const [name, standard] of Object.entries(parameters)) {
    const given = field(name);
    if (given !== undefined && countAt(given, name) !== standard) {
      throw unsupported(`a proof with ${name} ${given} where Filecoin has ${standard}`);
    }
  }
}

function sectorSizeOf(field: Fields, proofType: number | undefined): number {
  if (proofType === undefined && field('sectorSize') === undefined) {
    throw new InputError('The statement needs a proofType or a sectorSize.');
  }
  const size = proofType === undefined ? need(field, countAt, 'sectorSize') : (SECTOR_SIZES[proofType % 5] as number);
  if (!SECTOR_SIZES.includes(size)) throw unsupported(`sectors of ${size} bytes`);
  requireStandard(field, { sectorSize: size });
  return size;
}

function proofTypeOf(field: Fields, name: string): number | undefined {
  const value = field('proofType', name);
  return value === undefined ? undefined : countAt(value, 'proofType');
}

function sectorAt(value: unknown, path: string): Sector {
  const field = fieldsAt(value, path);
  return {
    number: uint64At(field('sectorNumber'), `${path}.sectorNumber`),
    commR: commitment(SEALED)(field('commR', 'sealedCid'), `${path}.commR`),
  };
}

function postStatement(field: Fields, whole: unknown, kind: PostStatement['kind']): PostStatement {
  const type = proofTypeOf(field, 'postProofType');
  const winning = kind === 'winning-post';
  if (type !== undefined && type > 14) throw unsupported(`PoSt proof type ${type}`);
  if (type !== undefined && type < 5 !== winning) throw new InputError(`proofType ${type} is not one of ${kind}.`);
  const sectorSize = sectorSizeOf(field, type);
  const perPartition = winning ? 1 : windowPartitionSectors(sectorSize);
  requireStandard(field, {
    sectorsPerPartition: perPartition,
    challengesPerSector: winning ? WINNING_CHALLENGES : WINDOW_CHALLENGES,
  });
  const sectors =
    field('sectors') === undefined
      ? [sectorAt(whole, 'statement')]
      : listAt(field('sectors'), 'sectors', winning ? 1 : MAX_PARTITIONS * perPartition, sectorAt);
  if (!sectors.length || new Set(sectors.map(({ number }) => number)).size < sectors.length) {
    throw new InputError('sectors must list at least one sector, and none twice.');
  }
  return {
    kind,
    sectorSize,
    randomness: need(field, word, 'randomness', 'randomnessHex'),
    sectors: sectors.sort((a, b) => (a.number < b.number ? -1 : 1)),
    runningChallenges: type !== undefined && type < 10,
  };
}

function proverIdOf(field: Fields): Uint8Array {
  const miner = field('minerId');
  if (miner === undefined) return need(field, word, 'proverId');
  if (field('proverId') !== undefined) throw new InputError('Give either minerId or proverId, not both.');
  const id = uint64At(typeof miner === 'string' ? miner.replace(/^\s*[ft]0/i, '') : miner, 'minerId');
  const proverId = new Uint8Array(32);
  proverId.set(idAddress(id).subarray(1));
  return proverId;
}

function porepStatement(field: Fields): PorepStatement {
  const type = proofTypeOf(field, 'sealProofType');
  if (type !== undefined && type > 9) {
    throw unsupported(
      `${type < 15 ? 'synthetic PoRep' : type < 20 ? 'non-interactive PoRep' : 'PoRep'} (type ${type})`,
    );
  }
  if ((type === undefined) === (field('porepId') === undefined)) {
    throw new InputError('A PoRep statement needs either a proofType, or a sectorSize and a porepId.');
  }
  const sectorSize = sectorSizeOf(field, type);
  requireStandard(field, porepShape(sectorSize));
  return {
    kind: 'porep',
    sectorSize,
    porepId: type === undefined ? need(field, word, 'porepId') : toLittleEndian(type, 32),
    legacyGraph: type !== undefined && type < 5,
    proverId: proverIdOf(field),
    sectorNumber: need(field, uint64At, 'sectorNumber'),
    ticket: need(field, word, 'ticket'),
    seed: need(field, word, 'seed'),
    commD: need(field, commitment(UNSEALED), 'commD', 'unsealedCid'),
    commR: need(field, commitment(SEALED), 'commR', 'sealedCid'),
  };
}

function rawStatement(field: Fields): RawStatement {
  const given = field('inputs');
  const lists = Array.isArray(given) && Array.isArray(given[0]) ? given : [given];
  const inputs = listAt(lists, 'inputs', MAX_PARTITIONS, (list) => listAt(list, 'inputs', MAX_INPUTS, integerAt));
  return { kind: 'groth16', inputs };
}

function sizedRootAt(value: unknown, path: string): SizedRoot {
  const field = fieldsAt(value, path);
  const named = readPieceCid(cidAt(field('cid'), `${path}.cid`), `${path}.cid`);
  const paddedSize = uint64At(field('paddedSize') ?? named.paddedSize, `${path}.paddedSize`);
  if (named.paddedSize !== undefined && BigInt(named.paddedSize) !== paddedSize) {
    throw new InputError(`${path}.paddedSize is ${paddedSize}, but its CID says ${named.paddedSize}.`);
  }
  return { root: named.root, paddedSize };
}

function pathAt(value: unknown, path: string): MerklePath {
  const field = fieldsAt(value, path);
  return {
    index: uint64At(field('index'), `${path}.index`),
    path: listAt(field('path'), `${path}.path`, MAX_PATH, word),
  };
}

function inclusionStatement(field: Fields, kind: 'merkle' | 'podsi'): Statement {
  return {
    kind,
    piece: need(field, sizedRootAt, 'piece'),
    aggregate: need(field, sizedRootAt, 'aggregate', 'expectedAggregate'),
    subtreeProof: need(field, pathAt, 'subtreeProof', 'proofSubtree'),
    ...(kind === 'podsi' && { indexProof: need(field, pathAt, 'indexProof', 'proofIndex') }),
  };
}

function kindOf(field: Fields): string {
  const has = (...names: string[]): boolean => field(...names) !== undefined;
  if (has('kind')) {
    if (typeof field('kind') !== 'string') throw wrongField('kind', null, 'text');
    return (field('kind') as string).trim().toLowerCase();
  }
  if (has('aggregateProof', 'aggregateProofType')) return 'aggregate';
  if (has('updateProofType', 'newSealedSectorCid')) return 'sector-update';
  if (has('subtreeProof', 'proofSubtree')) return has('indexProof', 'proofIndex') ? 'podsi' : 'merkle';
  if (has('ticket', 'seed')) return 'porep';
  if (has('inputs')) return 'groth16';
  const type = proofTypeOf(field, 'postProofType');
  if (type !== undefined) return type < 5 ? 'winning-post' : 'window-post';
  if (has('sectors')) return 'window-post';
  throw new InputError('The statement needs a kind: merkle, podsi, winning-post, window-post, porep or groth16.');
}

export function parseStatement(json: unknown): Statement {
  const field = fieldsAt(json, 'The statement');
  const kind = kindOf(field);
  const withProof = (statement: PostStatement | PorepStatement | RawStatement): SnarkStatement => ({
    ...statement,
    proof: need(field, bytesAt, 'proof', 'proofBytes', 'proofBytesHex'),
  });
  if (kind === 'merkle' || kind === 'podsi') return inclusionStatement(field, kind);
  if (kind === 'winning-post' || kind === 'window-post') return withProof(postStatement(field, json, kind));
  if (kind === 'porep') return withProof(porepStatement(field));
  if (kind === 'groth16') return withProof(rawStatement(field));
  throw unsupported(`proofs of the kind ${JSON.stringify(kind.slice(0, 40))}`);
}
