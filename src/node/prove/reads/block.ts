import { equalBytes } from '../../../core/bytes.ts';
import { checkResults, checkTransactions } from '../../../core/cometbft/body.ts';
import { commitHash } from '../../../core/cometbft/hashes.ts';
import type { BlockResults, TransactionResult } from '../../../core/cometbft/types.ts';
import { type Unproven, unproven } from '../../../core/reading.ts';
import { failureOf, type Proven, proven, unverified, VerdictError } from '../../../core/verdict.ts';
import type { Chain, VerifiedHeader, VerifiedLightBlock } from '../../client/chain.ts';
import { getSignedHeader } from '../../client/sources/spans.ts';

export interface Block extends VerifiedHeader {
  readonly transactions: readonly Uint8Array[];
}

/** The part of a transaction's result that the next header commits to. */
export type Result = Pick<TransactionResult, 'code' | 'data' | 'gasWanted' | 'gasUsed'>;

export async function readBlock(chain: Chain, height: number): Promise<Proven<Block>> {
  const { value, why } = await chain.header(height);
  const transactions = await chain.ask(async (get) => {
    const given = await get('transactions', { height });
    checkTransactions(value.header, given);
    return given;
  });
  return proven({ ...value, transactions }, why, {
    check: 'data-hash',
    message: `The transactions of block ${height} hash to its header's data hash.`,
    facts: { height, transactions: transactions.length },
  });
}

/** The header that commits to what block `height` did. Until it exists, that is `unverified`. */
export async function nextHeader(chain: Chain, height: number): Promise<Proven<VerifiedHeader>> {
  try {
    return await chain.header(height + 1);
  } catch (error) {
    if (failureOf(error).reason !== 'height-not-reached') throw error;
  }
  await chain.header(height);
  throw unverified(
    'awaiting-next-block',
    `What block ${height} did is proven by header ${height + 1}, which no source has yet.`,
    { height },
  );
}

/** What a source says that block `height` did, once the part of that which a hash covers has passed. */
export async function readEvents(chain: Chain, height: number): Promise<Unproven<BlockResults>> {
  const { header } = (await nextHeader(chain, height)).value;
  return chain.ask(async (get, sourceName) => {
    const given = await get('results', { height });
    checkResults(header, given.transactions);
    const message = "No hash covers a transaction's logs or its node's message, so these are a source's word.";
    return { ...unproven(given, 'events-unproven', message), source: sourceName() };
  });
}

export async function readResults(chain: Chain, height: number): Promise<Proven<readonly Result[]>> {
  const { why } = await nextHeader(chain, height);
  const { transactions } = (await readEvents(chain, height)).value;
  const results = transactions.map(({ code, data, gasWanted, gasUsed }) => ({ code, data, gasWanted, gasUsed }));
  return proven(results, why, {
    check: 'results-hash',
    message: `The codes, return data and gas of block ${height} hash to the results hash in header ${height + 1}.`,
    facts: { height },
  });
}

/**
 * A light block with the commit that the chain kept. Any commit proves who signed, but a source can
 * leave votes out, so only this one proves who did not.
 */
export async function readCanonicalCommit(chain: Chain, height: number): Promise<Proven<VerifiedLightBlock>> {
  const block = await chain.lightBlock(height);
  const next = await nextHeader(chain, height);
  const { header, validators } = block.value;
  const isKept = (commit: VerifiedLightBlock['commit']): boolean =>
    equalBytes(commitHash(commit, validators), next.value.header.lastCommitHash);
  const step = {
    check: 'last-commit-hash',
    message: `The votes on block ${height} hash to the last commit hash in header ${height + 1}.`,
    facts: { height },
  };
  if (isKept(block.value.commit)) return proven(block.value, block.why, next.why, step);
  return chain.ask(async (get) => {
    const { commit } = await getSignedHeader(get, height);
    // An honest node first serves the votes that it saw itself, and peers pass those on.
    if (!isKept(commit))
      throw unverified('commit-not-canonical', `No source gave the votes on block ${height} that the chain kept.`, {
        height,
      });
    const [report] = await chain.checker.commits(validators, [{ header, commit }]);
    if (report && 'verdict' in report) throw new VerdictError(report);
    return proven({ ...block.value, ...report, commit }, next.why, step);
  });
}
