/**
 * Replays a block between its two proven states.
 *
 * The EVM is deterministic, so a replay is the truth if it starts from the true state and meets
 * nothing that we cannot reproduce. The first holds while every earlier transaction was reproduced
 * too. After one that was not, any slot may have changed, and the state after the block cannot show
 * that it has not: a later write can hide an earlier one. From there on, only a transaction that
 * reads no state is proven. On top of that argument, every replay must give the proven result, and
 * all that it touched must end as the proven state after the block has it.
 */
import type { Hex } from '../bytes.ts';
import { indexEvents } from '../execution/applied.ts';
import { SolidityStorage } from '../fvm/solidity.ts';
import { type ChainMessage, decodeChainMessage, type SignedMessage } from '../ipc/chain-message.ts';
import { splitFee } from '../ipc/gas-market.ts';
import { type GatewayCounters, OWN_GATEWAY, readCounters } from '../ipc/gateway.ts';
import { EXIT_OK, EXIT_OUT_OF_GAS, TURNED_AWAY, wasTurnedAway } from '../ipc/outcome.ts';
import type { Reading } from '../reading.ts';
import { type Failure, failureOf, proven, type Step, unverified } from '../verdict.ts';
import { type EmittedLog, survivingLogs, word } from './execution.ts';
import { Fevm, type Run } from './fevm.ts';
import { gasDoubt } from './gas-watch.ts';
import type { Applied, BlockJob, TransactionReport } from './job.ts';
import { type Ledger, maskedId } from './ledger.ts';
import type { Meter } from './meter.ts';
import { isPrecompile } from './precompiles.ts';
import { OpcodeLogger } from './tracers/opcodes.ts';
import { formatTrace, type Trace } from './tracers/trace.ts';
import { compareResult, invocationOf, mismatch, partyOf, type Sides } from './transaction.ts';
import { World } from './world.ts';

const REWARD_ACTOR = maskedId(2n);
const BURNT_FUNDS_ACTOR = maskedId(99n);
const SLOTS_PER_REQUEST = 64;

/** One transaction once it is applied. */
interface Outcome {
  readonly doubt?: Failure;
  /** It failed, so all that it changed is known even if the replay is in doubt. */
  readonly effectsKnown?: boolean;
  readonly readsState?: boolean;
  readonly logs: readonly EmittedLog[];
  readonly touched: ReadonlyMap<Hex, ReadonlySet<bigint>>;
  readonly firstLogIndex: number;
  readonly traces?: readonly Trace[];
}

interface Judgement {
  /** Why its replay is not proven. */
  readonly doubt: Failure | undefined;
  /** Why the state just before it is not known. A replay that reads none of that state is proven all the same. */
  readonly prior: Failure | undefined;
}

const NOTHING = { logs: [], touched: new Map() };

const stepsOf = (height: number, index: number, logs: number, touched: Outcome['touched']): Step[] => [
  {
    check: 'replay-result',
    message: `Run on the proven state, after the block's earlier transactions, transaction ${index} gives its proven exit code and return data.`,
    facts: { earlier: index, logs },
  },
  {
    check: 'replay-state',
    message: `All that it read or wrote ends as the proven state after block ${height} has it, and nothing in it depends on Filecoin gas.`,
    facts: { accounts: touched.size, slots: [...touched.values()].reduce((sum, { size }) => sum + size, 0) },
  },
];

export class BlockReplay {
  readonly #job: BlockJob;
  readonly #sides: Sides;
  readonly #baseFee: bigint;
  readonly #meter: Meter;
  readonly #messages: readonly ChainMessage[];
  readonly #world: World;
  readonly #outcomes: Outcome[] = [];
  #evm: Fevm | undefined;
  #events = 0;
  #tips = 0n;

  constructor(job: BlockJob, sides: Sides, baseFee: bigint, meter: Meter) {
    this.#job = job;
    this.#sides = sides;
    this.#baseFee = baseFee;
    this.#meter = meter;
    this.#messages = job.transactions.map(({ bytes }) => decodeChainMessage(bytes));
    this.#world = new World(sides.before);
  }

  async run(): Promise<TransactionReport[]> {
    const { target, transactions, proposer } = this.#job;
    const count = target ? target.index + 1 : transactions.length;
    await this.#applyUpTo(count);
    if (target) {
      // The rest of the block is needed only if it changed what was touched so far.
      const judged = await this.#judge(count);
      const { doubt, prior } = judged.at(-1) as Judgement;
      if (!(doubt || prior) || this.#outcomes.at(-1)?.doubt) return this.#reports(judged);
      await this.#applyUpTo(transactions.length);
    }
    if (proposer && this.#tips) await this.#world.transfer(REWARD_ACTOR, proposer, this.#tips);
    return this.#reports(await this.#judge(count));
  }

  #reports(judged: readonly Judgement[]): TransactionReport[] {
    const { block, target } = this.#job;
    return judged.map(({ doubt, prior }, index) => {
      if (doubt && doubt.verdict !== 'unverified') return { emitted: doubt };
      const { logs, touched, firstLogIndex, traces } = this.#outcomes[index] as Outcome;
      const steps = stepsOf(block.height, index, logs.length, touched);
      const reading = <T>(value: T, failure: Failure | undefined): Reading<T> =>
        failure ? { ...failure, verdict: 'unverified', value } : proven(value, steps);
      return {
        emitted: reading({ logs, firstLogIndex: logs.length ? firstLogIndex : 0 }, doubt),
        traces: traces?.map((trace, at) =>
          reading(trace, doubt ?? (target?.tracers[at]?.name === 'prestateTracer' ? prior : undefined)),
        ),
      };
    });
  }

  async #applyUpTo(count: number): Promise<void> {
    for (let index = this.#outcomes.length; index < count; index++) {
      const [message, result] = [this.#messages[index] as ChainMessage, this.#job.transactions[index] as Applied];
      const outcome =
        message.kind === 'signed'
          ? await this.#applySigned(index, message, result)
          : await this.#passOver(message, result);
      this.#outcomes.push({ ...outcome, firstLogIndex: this.#events });
      this.#events += outcome.logs.length + indexEvents(message, result);
      await this.#meter.check(true);
    }
  }

  /** A top-down message that delivered nothing changed only the gateway's record of the parent. */
  async #passOver(message: ChainMessage, result: Applied): Promise<Omit<Outcome, 'firstLogIndex'>> {
    if (wasTurnedAway(result.code, result.gasUsed)) return NOTHING;
    if (message.kind === 'top-down') {
      const [before, after] = [await this.#counters(this.#sides.before), await this.#counters(this.#sides.after)];
      // Finding the height where it belongs shows that the gateway's layout is the one we know.
      if (after.parentFinality === message.height && after.appliedDown === before.appliedDown) return NOTHING;
    }
    const what = message.kind === 'top-down' ? 'delivered calls or funds from the parent' : 'is of an unknown kind';
    const problem = `An IPC message in block ${this.#job.block.height} ${what}, and what that did cannot be replayed.`;
    return { ...NOTHING, doubt: unverified('ipc-message', problem).failure };
  }

  async #counters(ledger: Ledger): Promise<GatewayCounters> {
    const gateway = (await ledger.canonical(OWN_GATEWAY)) ?? maskedId(64n);
    return readCounters(new SolidityStorage((slots) => ledger.slots(gateway, slots)));
  }

  async #applySigned(
    index: number,
    { message }: SignedMessage,
    result: Applied,
  ): Promise<Omit<Outcome, 'firstLogIndex'>> {
    const isTarget = index === this.#job.target?.index;
    const failed = result.code !== EXIT_OK;
    if (wasTurnedAway(result.code, result.gasUsed)) {
      const refused = unverified('not-executed', TURNED_AWAY);
      return { ...NOTHING, effectsKnown: true, ...(isTarget && { doubt: refused.failure }) };
    }
    const fee = splitFee(message, result.gasUsed, this.#baseFee);
    const from = await partyOf(this.#sides, message.from);
    const charge = (world: World, amount: bigint): Promise<void> =>
      world.update(from, ({ balance, nonce }) => ({ balance: balance - amount, nonce: nonce + 1n }));

    let outcome: Omit<Outcome, 'firstLogIndex'> = NOTHING;
    let agreed: World | undefined;
    if (isTarget && result.code === EXIT_OUT_OF_GAS)
      outcome = { ...NOTHING, doubt: gasDoubt('the transaction ran out of it') };
    else if (isTarget || !failed) {
      try {
        const world = new World(this.#world);
        await charge(world, fee.total + fee.refund);
        const invocation = await invocationOf(this.#sides, message, this.#baseFee);
        const logger = isTarget ? this.#logger() : undefined;
        this.#evm ??= new Fevm(this.#sides.before, this.#job.block, this.#baseFee, this.#meter);
        const run = await this.#evm.run(world, invocation, { listener: logger });
        await world.credit(from, fee.refund);
        const differs = compareResult(run.root, message, result);
        if (!differs) agreed = world;
        outcome = {
          doubt: run.doubt ?? run.gas.doubt(result.gasUsed, message.gasLimit) ?? differs,
          readsState: run.readsState,
          logs: survivingLogs(run.root).map(({ address, topics, data }) => ({ address, topics, data })),
          touched: world.touched,
          ...(isTarget && { traces: await this.#trace(run, result, world, logger) }),
        };
      } catch (error) {
        const doubt = failureOf(error);
        // A lie and a limit end the whole job. Anything else is this transaction's own trouble.
        if (doubt.verdict === 'refuted' || doubt.reason.startsWith('replay-')) throw error;
        // The interpreter was left in mid-call.
        this.#evm = undefined;
        outcome = { ...NOTHING, doubt };
      }
    }
    if (agreed) this.#world.absorb(agreed);
    else await charge(this.#world, fee.total);
    await this.#world.credit(BURNT_FUNDS_ACTOR, fee.total - fee.tip);
    await this.#world.credit(REWARD_ACTOR, fee.tip);
    this.#tips += fee.tip;
    return { ...outcome, effectsKnown: failed };
  }

  #logger(): OpcodeLogger | undefined {
    const tracer = this.#job.target?.tracers.find((tracer) => tracer.name === 'structLogger');
    return tracer && new OpcodeLogger(tracer.config, this.#meter);
  }

  async #trace(run: Run, result: Applied, after: World, logger: OpcodeLogger | undefined): Promise<Trace[]> {
    const { block, target } = this.#job;
    const { index, hash, tracers } = target as NonNullable<BlockJob['target']>;
    const context = {
      // The interpreter lists addresses as the code spelled them, and the world lists each actor once.
      execution: { root: { ...run.root, gasUsed: result.gasUsed }, touched: after.touched },
      before: new World(this.#world),
      after: new World(after),
      place: { blockHash: block.hash, blockNumber: block.height, transactionHash: hash, transactionPosition: index },
      firstLogIndex: this.#events,
      isPrecompile,
      logger,
    };
    const traces: Trace[] = [];
    for (const tracer of tracers) traces.push(await formatTrace(tracer, context));
    return traces;
  }

  /** The first thing among `touched` that the replay leaves otherwise than the block did. */
  async #difference(touched: Outcome['touched']): Promise<{ address: Hex; what: string } | undefined> {
    for (const [address, slots] of touched) {
      const [ours, proven] = [await this.#world.account(address), await this.#sides.after.account(address)];
      const field = (['kind', 'codeHash', 'dead', 'nonce', 'balance'] as const).find(
        (key) => ours[key] !== proven[key],
      );
      if (field)
        return { address, what: `the ${field === 'nonce' || field === 'balance' ? field : 'code'} of ${address}` };
      const all = [...slots];
      for (let at = 0; at < all.length; at += SLOTS_PER_REQUEST) {
        const some = all.slice(at, at + SLOTS_PER_REQUEST);
        const values = await this.#sides.after.slots(address, some);
        for (const [i, slot] of some.entries()) {
          if (values[i] !== (await this.#world.slot(address, slot)))
            return { address, what: `slot ${word(slot)} of ${address}` };
        }
        await this.#meter.check(true);
      }
    }
    return undefined;
  }

  async #judge(count: number): Promise<Judgement[]> {
    const judged: Judgement[] = [];
    let prior: Failure | undefined;
    if (this.#job.upgraded)
      prior = unverified('upgrade-in-block', 'An upgrade ran first, and may have changed any state.').failure;
    for (const [index, outcome] of this.#outcomes.slice(0, count).entries()) {
      const doubt = await this.#doubtOf(index, outcome, prior);
      judged.push({ doubt, prior });
      if (doubt && !outcome.effectsKnown && (!prior || doubt.verdict === 'unavailable')) {
        prior = prior?.verdict === 'unavailable' ? prior : this.#blame(index, doubt, 'earlier');
      }
    }
    return judged;
  }

  async #doubtOf(index: number, outcome: Outcome, prior: Failure | undefined): Promise<Failure | undefined> {
    const { doubt, readsState, logs, touched } = outcome;
    if (doubt)
      return doubt.reason === 'replay-mismatch' ? (prior ?? (await this.#gatewayDoubt(touched)) ?? doubt) : doubt;
    if (!touched.size) return undefined;
    // The index of a log is not known either, and what a source withholds must not shape a proven trace.
    if (prior && (readsState || logs.length || prior.verdict === 'unavailable')) return prior;
    const difference = await this.#difference(touched);
    if (!difference) return undefined;
    const later = this.#outcomes.findIndex((other, at) => at > index && other.doubt && !other.effectsKnown);
    return (
      prior ??
      (await this.#gatewayDoubt(new Map([[difference.address, undefined]]))) ??
      (later < 0
        ? mismatch(`${difference.what} ends otherwise`)
        : this.#blame(later, this.#outcomes[later]?.doubt as Failure, 'later'))
    );
  }

  /** Even a top-down message that delivers nothing writes to the gateway. */
  async #gatewayDoubt(touched: ReadonlyMap<Hex, unknown>): Promise<Failure | undefined> {
    if (!this.#messages.some(({ kind }) => kind === 'top-down')) return undefined;
    const gateway = await this.#sides.before.canonical(OWN_GATEWAY);
    if (!gateway || !touched.has(gateway)) return undefined;
    const problem = "An earlier IPC message changed the gateway's state, which this transaction uses too.";
    return unverified('earlier-ipc-message', problem).failure;
  }

  #blame(index: number, cause: Failure, order: 'earlier' | 'later'): Failure {
    if (cause.reason === 'ipc-message') {
      return {
        ...cause,
        reason: `${order}-ipc-message`,
        message: `${cause.message} It may have touched the same state.`,
      };
    }
    const message = `Transaction ${index} of the block may have touched the same state, and its replay is not proven. ${cause.message}`;
    return { ...cause, message, ...(cause.verdict === 'unverified' && { reason: `${order}-transaction` }) };
  }
}
