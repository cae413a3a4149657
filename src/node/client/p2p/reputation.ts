import { LRUCache } from 'lru-cache';
import { wallClock } from '../../platform/clock.ts';

const MAX_REMEMBERED = 4096;
const BAN_MS = 60 * 60_000;
const MAX_SCORE = 100;
/** A peer whose score falls to this is banned. */
const BAN_SCORE = -100;

export interface Ban {
  readonly peer: string;
  /** One sentence. */
  readonly cause: string;
  readonly until: number;
}

/** Scores and bans. They outlive a connection, so that reconnecting washes nothing away. */
export class Reputation {
  readonly #scores = new LRUCache<string, number>({ max: MAX_REMEMBERED, ttl: BAN_MS });
  readonly #bans = new LRUCache<string, Ban>({ max: MAX_REMEMBERED, ttl: BAN_MS });

  get size(): number {
    return this.#scores.size + this.#bans.size;
  }

  score(peer: string): number {
    return this.#scores.get(peer) ?? 0;
  }

  /** Returns false when the peer has used up its credit. */
  adjust(peer: string, points: number): boolean {
    const score = Math.min(MAX_SCORE, this.score(peer) + points);
    this.#scores.set(peer, score);
    return score > BAN_SCORE;
  }

  ban(peer: string, cause: string): void {
    this.#scores.delete(peer);
    this.#bans.set(peer, { peer, cause, until: wallClock() + BAN_MS });
  }

  banOf(peer: string): Ban | undefined {
    return this.#bans.get(peer);
  }

  /** The newest first. */
  bans(): Ban[] {
    return [...this.#bans.values()];
  }
}
