/** Runs blocks with the chain's own actors, and compares the outcome with what the validators signed. */
import { CID } from 'multiformats/cid';
import { upperHex } from '../../../core/bytes.ts';
import type { BlockJob, BlockReport } from '../../../core/execution/job.ts';
import type { Reading } from '../../../core/reading.ts';
import { type Failure, InputError, type Proven, proven, unverified, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { realTimer } from '../../platform/clock.ts';
import { appHashAfter } from '../reads/app-state.ts';
import { nextHeader, readBlock } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';
import { blockFieldsOf } from '../replay/jobs.ts';
import { proposerOf } from '../replay/replay.ts';
import { checkClaimedEvents, type Details, proveDetails } from './details.ts';
import { type Difference, firstDifference } from './difference.ts';
import { type ExecutionOptions, limitsOf, runJob } from './jobs.ts';
import { MadeBlocks } from './made-blocks.ts';
import { ParentHints } from './parent-hints.ts';

declare module '../../platform/events.ts' {
  interface EventMap {
    'execution.finished': { height: number; ms: number; verdict: string };
  }
}

/** As computed here. */
export interface Execution {
  readonly height: number;
  readonly appHash: Uint8Array;
  readonly resultsHash: Uint8Array;
  readonly stateRoot: CID;
  readonly details: Reading<Details>;
}

function mismatch(height: number, difference: Difference, cause: string): Failure {
  const { differs, expected, actual } = difference;
  const message = `Block ${height} ends otherwise here than on the chain: ${differs} is ${actual} here and ${expected} there. ${cause}`;
  return unverified('execution-mismatch', message, { height, ...difference }).failure;
}

/** Executes any block. It is faster on consecutive ones, since each starts from the state that the last one made. */
export class Executor {
  readonly #chain: Chain;
  readonly #parent: Parent | undefined;
  readonly #options: ExecutionOptions;
  readonly #made: MadeBlocks;
  #last: Pick<Execution, 'height' | 'stateRoot'> | undefined;

  constructor(chain: Chain, parent?: Parent, options: ExecutionOptions = {}) {
    this.#chain = chain;
    this.#parent = parent;
    this.#options = options;
    this.#made = new MadeBlocks(chain.ipld);
  }

  /**
   * A block that ends otherwise than the next header says is `unverified`, with what was computed. If it
   * cannot be run to its end, the failure is thrown.
   */
  async execute(height: number): Promise<Reading<Execution>> {
    if (height < 1) throw new InputError('The first block is block 1.');
    const start = realTimer.elapsed();
    const reading = await this.#execute(height);
    const [ms, { verdict }] = [Math.round(realTimer.elapsed() - start), reading];
    const message = reading.verdict === 'verified' ? `Re-executed block ${height} in ${ms} ms.` : reading.message;
    this.#chain.events.emit('execution.finished', verdict === 'verified' ? 'debug' : 'warn', message, {
      height,
      ms,
      verdict,
    });
    return reading;
  }

  async #stateBefore(height: number): Promise<Proven<CID>> {
    if (this.#last?.height !== height - 1) {
      const { value, why } = await stateAfter(this.#chain, height - 1);
      return proven(value.root, why);
    }
    const { stateRoot } = this.#last;
    return proven(stateRoot, (await appHashAfter(this.#chain, height - 1)).why, {
      check: 'app-hash',
      message: `The state root that block ${height - 1} gave here hashes to the app hash in header ${height}.`,
      facts: { stateRoot: stateRoot.toString() },
    });
  }

  async #prepare(height: number): Promise<Proven<BlockJob>> {
    const block = await readBlock(this.#chain, height);
    const [before, proposer] = await Promise.all([this.#stateBefore(height), proposerOf(this.#chain, height)]);
    if (!proposer) throw unverified('not-fendermint', "The block's proposer has no secp256k1 key.");
    const { transactions } = block.value;
    const fields = { limits: limitsOf(this.#options), block: blockFieldsOf(block.value), state: before.value.bytes };
    return proven({ kind: 'block', ...fields, proposer, transactions }, before.why, block.why);
  }

  async #run(job: BlockJob, hints: ParentHints): Promise<BlockReport> {
    try {
      return await runJob(this.#chain, job, this.#options, { get: this.#made.get, parentEvents: hints.events });
    } catch (error) {
      if (error instanceof VerdictError && error.failure.reason === 'execution-mismatch') await hints.requireComplete();
      throw error;
    }
  }

  async #execute(height: number): Promise<Reading<Execution>> {
    const chain = this.#chain;
    const next = await nextHeader(chain, height);
    // This refuses an app hash of another kind, and a state that an upgrade has put in doubt.
    await appHashAfter(chain, height);
    const job = await this.#prepare(height);
    const hints = new ParentHints(chain, this.#parent, height);
    const report = await this.#run(job.value, hints);
    this.#made.add(report.made);
    const { appHash, resultsHash, opening, transactions, closing } = report;
    const computed = { height, appHash, resultsHash, stateRoot: CID.decode(report.stateRoot) };

    const difference = await firstDifference(chain, next.value.header, report, this.#made.get);
    if (difference) {
      await hints.requireComplete();
      const causes = `An upgrade, another version of Fendermint${hints.used ? ", false events from the parent's source" : ''} or a fault of the validators can cause that.`;
      const failure = { ...mismatch(height, difference, causes), verdict: 'unverified' } as const;
      return { ...failure, value: { ...computed, details: { ...failure, value: { opening, transactions, closing } } } };
    }
    const matched = proven(report, job.why, next.why, {
      check: 're-execution',
      message: `Run here by the chain's own actors, block ${height} gives the app hash and the results hash in header ${height + 1}.`,
      facts: { appHash: upperHex(appHash), resultsHash: upperHex(resultsHash), transactions: transactions.length },
    });
    const details = await proveDetails(chain, height, matched);
    if (details.verdict === 'verified') await checkClaimedEvents(chain, height, details.value);
    this.#last = { height, stateRoot: computed.stateRoot };
    return proven({ ...computed, details }, matched.why);
  }
}
