/** CometBFT chains with real hashes and signatures, made on demand, for tests and benchmarks. */

import { sha256 } from '@noble/hashes/sha2.js';
import { compareBytes, NO_BYTES, utf8ToBytes } from '../../src/core/bytes.ts';
import type { Attack } from '../../src/core/cometbft/attack.ts';
import { voteSignBytes } from '../../src/core/cometbft/commit.ts';
import {
  commitHash,
  dataHash,
  headerHash,
  merkleRoot,
  resultsHash,
  validatorsHash,
} from '../../src/core/cometbft/hashes.ts';
import { nanosFromMs, ZERO_TIME } from '../../src/core/cometbft/time.ts';
import {
  ABSENT,
  type Commit,
  FOR_BLOCK,
  type Header,
  type KeyType,
  type SignedHeader,
  type Validator,
  type Vote,
  type VoteFlag,
} from '../../src/core/cometbft/types.ts';
import { unavailable } from '../../src/core/verdict.ts';
import { type Source, sourceFrom } from '../../src/node/client/sources/source.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { type Signer, signerOf } from './signers.ts';

/** A validator's id, which picks its key, with a power of 10 unless one is given. */
export type Member = number | readonly [id: number, power: number];

export interface ChainSpec {
  /** The tip. Change `chain.tip` to move it, up or down. */
  readonly height: number;
  /** How many, or who they are at each height. */
  readonly validators?: number | ((height: number) => readonly Member[]);
  readonly keyType?: KeyType;
  readonly chainId?: string;
  readonly initialHeight?: number;
  /** The time of the first block, in milliseconds. */
  readonly startTime?: number;
  readonly intervalMs?: number;
  readonly transactions?: (height: number) => readonly Uint8Array[];
  readonly flag?: (height: number, id: number) => VoteFlag;
  readonly round?: (height: number) => number;
  /** Replaces header fields before the block is hashed and signed. */
  readonly override?: (height: number) => Partial<Header> | undefined;
  /** A true `lastCommitHash` needs every earlier block signed, so by default only chains under 2,000 blocks have it. */
  readonly commitHashes?: boolean;
}

export const START_TIME = Date.UTC(2026, 0, 1);

/** Long chains spend their time on it. */
const quickRoot = (await loadVerifier()).merkleRoot;
const label = (text: string) => sha256(utf8ToBytes(text));
const EMPTY_ROOT = merkleRoot([]);
const CONSENSUS_HASH = label('consensus');

/** `count` validators, of which the oldest is replaced every `every` blocks. */
export const churn = (count: number, every: number) => {
  let last: number[] = [];
  return (height: number) => {
    const oldest = Math.floor(height / every);
    if (last[0] !== oldest) last = Array.from({ length: count }, (_, index) => oldest + index);
    return last;
  };
};

interface ValidatorSet {
  readonly members: readonly (Signer & { id: number })[];
  readonly validators: readonly Validator[];
  readonly hash: Uint8Array;
}

export class GeneratedChain {
  tip: number;
  /** The lowest height that its source serves. */
  earliest: number;
  readonly spec: ChainSpec;
  readonly chainId: string;
  readonly first: number;
  readonly #membersAt: (height: number) => readonly Member[];
  readonly #sets = new Map<string, ValidatorSet>();
  readonly #setsByList = new WeakMap<readonly Member[], ValidatorSet>();
  readonly #hashes: Uint8Array[] = [];
  readonly #commitHashes: Uint8Array[] = [];

  constructor(spec: ChainSpec) {
    const { validators = 4 } = spec;
    this.spec = { ...spec, commitHashes: spec.commitHashes ?? spec.height < 2000 };
    this.chainId = spec.chainId ?? 'generated';
    this.tip = spec.height;
    this.first = this.earliest = spec.initialHeight ?? 1;
    this.#membersAt = typeof validators === 'number' ? churn(validators, Number.POSITIVE_INFINITY) : validators;
  }

  #set(height: number): ValidatorSet {
    const list = this.#membersAt(height);
    const set = this.#setsByList.get(list) ?? this.#sets.get(list.join(' ')) ?? this.#newSet(list);
    this.#setsByList.set(list, set);
    return set;
  }

  #newSet(list: readonly Member[]): ValidatorSet {
    const members = list
      .map((member) => (typeof member === 'number' ? ([member, 10] as const) : member))
      .map(([id, power]) => ({ id, power, ...signerOf(id, this.spec.keyType) }))
      .sort((a, b) => b.power - a.power || compareBytes(a.address, b.address));
    const validators = members.map(({ address, key, power }) => ({ address, key, power: BigInt(power) }));
    const set = { members, validators, hash: validatorsHash(validators) };
    this.#sets.set(list.join(' '), set);
    return set;
  }

  validators(height: number): readonly Validator[] {
    return this.#set(height).validators;
  }

  timeOf(height: number): number {
    return (this.spec.startTime ?? START_TIME) + (height - this.first) * (this.spec.intervalMs ?? 1000);
  }

  /** A clock that stands just after the tip. */
  readonly now = () => this.timeOf(this.tip) + 500;

  transactions(height: number): readonly Uint8Array[] {
    return this.spec.transactions?.(height) ?? [];
  }

  results(height: number) {
    const transactions = this.transactions(height).map((bytes) => ({
      code: 0,
      data: NO_BYTES,
      gasWanted: 1000n,
      gasUsed: BigInt(bytes.length),
      info: '',
      events: [],
    }));
    return { transactions, events: [] };
  }

  hash(height: number): Uint8Array {
    for (let next = this.first + this.#hashes.length; next <= height; next++)
      this.#hashes.push(headerHash(this.header(next), quickRoot));
    return this.#hashes[height - this.first];
  }

  trust(height: number = this.first) {
    return { height, hash: this.hash(height) };
  }

  #blockId(height: number) {
    if (height < this.first) return { hash: NO_BYTES, partsTotal: 0, partsHash: NO_BYTES };
    const hash = this.hash(height);
    return { hash, partsTotal: 1, partsHash: hash.toReversed() };
  }

  #lastCommitHash(height: number): Uint8Array {
    if (height === this.first) return EMPTY_ROOT;
    if (!this.spec.commitHashes) return this.hash(height - 1).map((byte) => ~byte);
    this.#commitHashes[height - this.first] ??= commitHash(this.commit(height - 1), this.validators(height - 1));
    return this.#commitHashes[height - this.first];
  }

  header(height: number): Header {
    const lastBlockId = this.#blockId(height - 1);
    const { members, hash } = this.#set(height);
    const [own, before] = [this.transactions(height), height > this.first ? this.results(height - 1).transactions : []];
    return {
      blockVersion: 11n,
      appVersion: 0n,
      chainId: this.chainId,
      height,
      time: nanosFromMs(this.timeOf(height)) + 123n,
      lastBlockId,
      lastCommitHash: this.#lastCommitHash(height),
      dataHash: own.length ? dataHash(own) : EMPTY_ROOT,
      validatorsHash: hash,
      nextValidatorsHash: this.#set(height + 1).hash,
      consensusHash: CONSENSUS_HASH,
      appHash: label(`app ${height}`),
      lastResultsHash: before.length ? resultsHash(before) : EMPTY_ROOT,
      evidenceHash: EMPTY_ROOT,
      proposerAddress: members[height % members.length].address,
      ...this.spec.override?.(height),
    };
  }

  commit(height: number): Commit {
    const commit = { height, round: this.spec.round?.(height) ?? 0, blockId: this.#blockId(height), votes: [] };
    const time = nanosFromMs(this.timeOf(height) + 400);
    const votes = this.#set(height).members.map(({ id, address, sign }, position): Vote => {
      const flag = this.spec.flag?.(height, id) ?? FOR_BLOCK;
      if (flag === ABSENT) return { flag, address: NO_BYTES, time: ZERO_TIME, signature: NO_BYTES };
      const vote = { flag, address, time: time + BigInt(position * 1_000_003), signature: NO_BYTES };
      vote.signature = sign(voteSignBytes(this.chainId, commit, vote));
      return vote;
    });
    return { ...commit, votes };
  }

  signedHeader(height: number): SignedHeader {
    return { header: this.header(height), commit: this.commit(height) };
  }

  /** The same chain below `at`, and from there another branch that the same validators signed. */
  fork(at: number, attack: Attack, changes: Partial<ChainSpec> = {}): GeneratedChain {
    const { spec } = this;
    return new GeneratedChain({
      ...spec,
      height: this.tip,
      transactions: (height) => (height === at ? [utf8ToBytes('the other branch')] : this.transactions(height)),
      round: (height) => (spec.round?.(height) ?? 0) + (attack === 'amnesia' && height === at ? 1 : 0),
      override: (height) => ({
        ...spec.override?.(height),
        ...(attack === 'lunatic' && height >= at && { appHash: label(`forged ${height}`) }),
      }),
      ...changes,
    });
  }

  source(name = 'generated'): Source {
    const served = (height: number, newest = this.tip) => {
      if (height > newest)
        throw unavailable('height-not-reached', `${name} has no block ${height}: its newest is ${this.tip}.`);
      if (height < this.earliest)
        throw unavailable('height-pruned', `${name} does not have block ${height}: its oldest is ${this.earliest}.`);
      return height;
    };
    const heights = (from: number, count: number) =>
      Array.from({ length: Math.min(count, this.tip - served(from) + 1) }, (_, index) => from + index);
    return sourceFrom(name, {
      status: async () => ({ chainId: this.chainId, height: this.tip, earliest: this.earliest }),
      signedHeaders: async ({ from, count }) => heights(from, count).map((height) => this.signedHeader(height)),
      headers: async ({ from, count }) => heights(from, count).map((height) => this.header(height)),
      validators: async ({ height }) => this.validators(served(height, this.tip + 1)),
      transactions: async ({ height }) => this.transactions(served(height)),
      results: async ({ height }) => this.results(served(height)),
    });
  }
}

export const generateChain = (spec: ChainSpec) => new GeneratedChain(spec);
