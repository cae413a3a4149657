/** Gets light blocks from one source and verifies them. It keeps nothing but validator sets. */
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import type { Checker } from '../../../core/checker.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import type { Header, SignedHeader, Validator } from '../../../core/cometbft/types.ts';
import { checkValidatorSet, requireValidatorsHash } from '../../../core/cometbft/validators.ts';
import {
  NOT_ENOUGH_TRUST,
  requireQuorum,
  requireUnexpired,
  type SignedBlock,
  type TrustRules,
  verifyAdjacent,
  verifyBackwards,
  verifySkipping,
} from '../../../core/cometbft/verify.ts';
import { failureOf, refuted, VerdictError } from '../../../core/verdict.ts';
import { type Cache, createCache } from '../../platform/caches.ts';
import type { EventBus } from '../../platform/events.ts';
import type { TrustRoot } from '../chain.ts';
import type { Getter } from '../sources/source.ts';
import { getHeaders, getSignedHeader, getSignedHeaders } from '../sources/spans.ts';
import {
  bareEntry,
  type HeaderEntry,
  hasCommit,
  lightBlockOf,
  rootProvenance,
  signedEntry,
  stepFrom,
} from './entry.ts';

function bySet(headers: readonly SignedHeader[]): SignedHeader[][] {
  const groups: SignedHeader[][] = [];
  for (const signed of headers) {
    const group = groups.at(-1);
    if (group && equalBytes((group[0] as SignedHeader).header.validatorsHash, signed.header.validatorsHash))
      group.push(signed);
    else groups.push([signed]);
  }
  return groups;
}

export class Prover {
  readonly rules: () => TrustRules;
  readonly #checker: Checker;
  readonly #events: EventBus;
  /** Checked sets by their hash, so that a set is fetched only when it changes. */
  readonly #sets: Cache<readonly Validator[]> = createCache({
    name: 'validator sets',
    maxBytes: 2 * 2 ** 20,
    sizeOf: (set) => 100 + 400 * set.length,
  });

  constructor(checker: Checker, events: EventBus, rules: () => TrustRules) {
    this.#checker = checker;
    this.#events = events;
    this.rules = rules;
  }

  knownSet(hash: Uint8Array): readonly Validator[] | undefined {
    return this.#sets.get(upperHex(hash));
  }

  /** Checks each header's own commit. Nothing yet says that its validators are the chain's. `asked` is a request for them. */
  async check(
    get: Getter,
    headers: readonly SignedHeader[],
    asked?: Promise<readonly Validator[]>,
  ): Promise<SignedBlock[]> {
    const blocks: SignedBlock[] = [];
    for (const group of bySet(headers)) {
      const { height, validatorsHash } = (group[0] as SignedHeader).header;
      const validators = this.knownSet(validatorsHash) ?? (await (asked ?? get('validators', { height })));
      const reports = await this.#checker.commits(validators, group);
      group.forEach(({ header, commit }, index) => {
        const report = reports[index];
        if (!report) throw new Error(`The checker gave no answer for block ${header.height}`);
        if ('verdict' in report) throw new VerdictError(report);
        blocks.push({
          header,
          commit,
          validators,
          hash: report.hash,
          signedPower: report.signedPower,
          totalPower: report.totalPower,
        });
      });
      this.#sets.set(upperHex(validatorsHash), validators);
    }
    return blocks;
  }

  async block(get: Getter, height: number): Promise<SignedBlock> {
    return (await this.check(get, [await getSignedHeader(get, height)]))[0] as SignedBlock;
  }

  async root(get: Getter, trust: TrustRoot): Promise<HeaderEntry> {
    const { height } = trust;
    const validators = get('validators', { height });
    // The header's failure says more, and comes first.
    validators.catch(() => undefined);
    const signed = await getSignedHeader(get, height);
    // Where the commit names the trusted hash, a differing header is the source's doing, and `check` says so.
    if (!equalBytes(signed.commit.blockId.hash, trust.hash) && !equalBytes(headerHash(signed.header), trust.hash)) {
      const facts = { height, expected: upperHex(trust.hash), actual: upperHex(headerHash(signed.header)) };
      throw refuted(
        'trust-hash-mismatch',
        `The source's block ${height} has the hash ${facts.actual}, not the trusted hash: the trust root is mistyped or of another chain, or the source lies.`,
        facts,
      );
    }
    const [block] = (await this.check(get, [signed], validators)) as [SignedBlock];
    requireQuorum(block);
    requireUnexpired(block.header, this.rules());
    return signedEntry(block, rootProvenance(height));
  }

  /** Adds the commit to a header that was verified by a hash link. */
  async withCommit(get: Getter, entry: HeaderEntry): Promise<HeaderEntry> {
    const { height } = entry.header;
    const block = await this.block(get, height);
    if (!equalBytes(block.hash, entry.hash)) {
      throw refuted('header-hash-mismatch', `The header given for block ${height} is not the verified one.`, {
        height,
      });
    }
    requireQuorum(block);
    return signedEntry(block, entry);
  }

  async #nextSet(get: Getter, trusted: HeaderEntry): Promise<readonly Validator[]> {
    const { height, validatorsHash, nextValidatorsHash } = trusted.header;
    let set = this.knownSet(nextValidatorsHash);
    if (!set && hasCommit(trusted) && equalBytes(validatorsHash, nextValidatorsHash))
      set = lightBlockOf(trusted).validators;
    if (!set) {
      set = await get('validators', { height: height + 1 });
      requireValidatorsHash(checkValidatorSet(set), nextValidatorsHash, height + 1);
    }
    this.#sets.set(upperHex(nextValidatorsHash), set);
    return set;
  }

  /** Verifies consecutive blocks, each from the one before. */
  inSequence(trusted: HeaderEntry, blocks: readonly SignedBlock[]): HeaderEntry[] {
    const rules = this.rules();
    let previous = trusted;
    return blocks.map((block) => {
      verifyAdjacent(previous.header, block, rules);
      previous = signedEntry(block, stepFrom(previous, 'adjacent'));
      return previous;
    });
  }

  async #step(get: Getter, trusted: HeaderEntry, block: SignedBlock): Promise<HeaderEntry> {
    const anchor = trusted.header.height;
    if (block.header.height === anchor + 1) return this.inSequence(trusted, [block])[0] as HeaderEntry;
    const overlap = verifySkipping(trusted.header, await this.#nextSet(get, trusted), block, this.rules());
    return signedEntry(block, { link: 'skip', anchor, overlap });
  }

  /**
   * Verifies block `height` from a lower trusted one, halving the jump wherever the validators have
   * changed too much. Returns every block verified on the way, ascending.
   */
  async reach(get: Getter, from: HeaderEntry, height: number): Promise<HeaderEntry[]> {
    const trace: HeaderEntry[] = [];
    const goals = [await this.block(get, height)];
    for (let goal = goals.at(-1); goal; goal = goals.at(-1)) {
      const trusted = trace.at(-1) ?? from;
      try {
        trace.push(await this.#step(get, trusted, goal));
        goals.pop();
      } catch (error) {
        if (failureOf(error).reason !== NOT_ENOUGH_TRUST) throw error;
        const [low, high] = [trusted.header.height, goal.header.height];
        const pivot = low + Math.floor((high - low) / 2);
        this.#events.emit('sync.bisected', 'debug', `Block ${high} is too far from block ${low}: trying ${pivot}.`, {
          trusted: low,
          target: high,
          pivot,
        });
        goals.push(await this.block(get, pivot));
      }
    }
    return trace;
  }

  /** The `count` headers under a trusted one, by hash links, ascending. */
  async walkBack(get: Getter, trusted: HeaderEntry, count: number): Promise<HeaderEntry[]> {
    const headers = await getHeaders(get, trusted.header.height - count, count);
    return linkDown(trusted, headers, (above, header: Header) =>
      bareEntry(header, verifyBackwards(above.header, header), stepFrom(above, 'hash-link')),
    );
  }

  /** Like `walkBack`, with each commit checked and kept, so that the blocks can be served to others. */
  async walkBackSigned(get: Getter, trusted: HeaderEntry, count: number): Promise<HeaderEntry[]> {
    const blocks = await this.check(get, await getSignedHeaders(get, trusted.header.height - count, count));
    return linkDown(trusted, blocks, (above, block) => {
      verifyBackwards(above.header, block.header, block.hash);
      requireQuorum(block);
      return signedEntry(block, stepFrom(above, 'hash-link'));
    });
  }

  close(): void {
    this.#sets.close();
  }
}

function linkDown<T>(
  trusted: HeaderEntry,
  ascending: readonly T[],
  link: (above: HeaderEntry, item: T) => HeaderEntry,
): HeaderEntry[] {
  const entries: HeaderEntry[] = [];
  for (const item of ascending.toReversed()) entries.push(link(entries.at(-1) ?? trusted, item));
  return entries.reverse();
}
