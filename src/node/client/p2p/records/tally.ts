/** Counts parent-finality votes by a verified validator set, by the rule of Fendermint's `voting.rs`. */
import { ethHex, upperHex } from '../../../../core/bytes.ts';
import { validatorAddress } from '../../../../core/cometbft/hashes.ts';
import type { Validator } from '../../../../core/cometbft/types.ts';
import { totalPower } from '../../../../core/cometbft/validators.ts';
import type { FinalityVote } from './fendermint.ts';

/** Of each validator, so that none can push out another's votes. */
const HEIGHTS_KEPT = 64;
const DOUBLE_VOTES_KEPT = 4;

export interface DoubleVote {
  readonly height: number;
  readonly hashes: readonly [string, string];
}

export interface VoterReport {
  readonly address: string;
  readonly power: bigint;
  /** Its highest vote. */
  readonly latest?: { readonly height: number; readonly hash: string; readonly time: number };
  /** How many parent blocks that lies below the height that more than a third of the power has reached. */
  readonly behind: number;
  readonly doubleVotes: readonly DoubleVote[];
}

export interface Candidate {
  readonly height: number;
  readonly hash: string;
  /** Of those who signed this very block. */
  readonly power: bigint;
  /** With those who voted only for higher blocks, which Fendermint counts if they build on this one. */
  readonly support: bigint;
}

export interface Tally {
  readonly totalPower: bigint;
  /** The least power that makes a quorum. */
  readonly threshold: bigint;
  /** The highest first. */
  readonly candidates: readonly Candidate[];
  /** The highest block whose support reaches the threshold. */
  readonly quorum?: Candidate;
  readonly voters: readonly VoterReport[];
}

interface Ballots {
  readonly byHeight: Map<number, { readonly hash: string; readonly time: number }>;
  readonly doubleVotes: DoubleVote[];
}

export type VoteOutcome = 'counted' | 'double-vote' | 'known' | 'other-subnet' | 'no-power';

export const voterOf = (vote: FinalityVote): string => upperHex(validatorAddress(vote.key));

export class VoteTally {
  readonly #subnet: string;
  readonly #ballots = new Map<string, Ballots>();
  #powers = new Map<string, bigint>();
  #total = 0n;

  constructor(subnet: string) {
    this.#subnet = subnet;
  }

  get size(): number {
    return [...this.#ballots.values()].reduce((sum, { byHeight }) => sum + byHeight.size, 0);
  }

  /** The votes of a validator that has left go with it. */
  setValidators(validators: readonly Validator[]): void {
    this.#powers = new Map(validators.map(({ key, power }) => [upperHex(validatorAddress(key)), power]));
    this.#total = totalPower(validators);
    for (const voter of this.#ballots.keys()) if (!this.#powers.get(voter)) this.#ballots.delete(voter);
  }

  /** Takes a vote whose envelope has been checked. */
  add(vote: FinalityVote): VoteOutcome {
    if (vote.subnet !== this.#subnet) return 'other-subnet';
    const voter = voterOf(vote);
    if (!this.#powers.get(voter)) return 'no-power';
    const ballots: Ballots = this.#ballots.get(voter) ?? { byHeight: new Map(), doubleVotes: [] };
    this.#ballots.set(voter, ballots);
    const { byHeight, doubleVotes } = ballots;
    const { height, time } = vote;
    const hash = ethHex(vote.blockHash);
    const earlier = byHeight.get(height);
    if (earlier) {
      if (earlier.hash === hash || doubleVotes.some((double) => double.height === height)) return 'known';
      // As in Fendermint, the first vote stands.
      doubleVotes.unshift({ height, hashes: [earlier.hash, hash] });
      doubleVotes.splice(DOUBLE_VOTES_KEPT);
      return 'double-vote';
    }
    byHeight.set(height, { hash, time });
    if (byHeight.size > HEIGHTS_KEPT) byHeight.delete(Math.min(...byHeight.keys()));
    return byHeight.has(height) ? 'counted' : 'known';
  }

  report(): Tally {
    const threshold = (this.#total * 2n) / 3n + 1n;
    const voters = [...this.#powers].map(([address, power]) => {
      const { byHeight, doubleVotes = [] } = this.#ballots.get(address) ?? {};
      const height = Math.max(...(byHeight?.keys() ?? []));
      const newest = byHeight?.get(height);
      return { address, power, byHeight, doubleVotes: [...doubleVotes], latest: newest && { height, ...newest } };
    });

    const blocks = new Map<string, { height: number; hash: string }>();
    for (const { byHeight } of voters) {
      for (const [height, { hash }] of byHeight ?? []) blocks.set(`${height} ${hash}`, { height, hash });
    }
    const candidates = [...blocks.values()]
      .map(({ height, hash }) => {
        let [power, later] = [0n, 0n];
        for (const voter of voters) {
          const own = voter.byHeight?.get(height);
          if (own?.hash === hash) power += voter.power;
          else if (!own && (voter.latest?.height ?? 0) > height) later += voter.power;
        }
        return { height, hash, power, support: power + later };
      })
      .sort((a, b) => b.height - a.height || Number(b.power - a.power));
    const quorum = candidates.find(({ support }) => support >= threshold);
    // No faulty minority can make the others look slow by voting far ahead.
    const front = candidates.find(({ support }) => 3n * support > this.#total)?.height ?? 0;

    return {
      totalPower: this.#total,
      threshold,
      candidates,
      quorum,
      voters: voters.map(({ byHeight: _, ...voter }) => ({
        ...voter,
        behind: voter.latest ? Math.max(0, front - voter.latest.height) : 0,
      })),
    };
  }
}
