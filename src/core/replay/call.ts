/** Calls on a proven state. No result exists to compare with, so every doubt counts. */
import { generateAddress } from '@ethereumjs/util';
import { bigIntToBytes, ethHex, type Hex, parseHex } from '../bytes.ts';
import { BLOCK_GAS_LIMIT } from '../execution/job.ts';
import type { StateOverride } from '../execution/overrides.ts';
import type { SimulatedCall } from '../execution/simulate.ts';
import type { Address } from '../fvm/address.ts';
import { effectivePremium } from '../ipc/gas-market.ts';
import type { Reading } from '../reading.ts';
import { proven, unverified } from '../verdict.ts';
import { survivingLogs, word } from './execution.ts';
import { Fevm } from './fevm.ts';
import { GasCeiling } from './gas-ceiling.ts';
import { gasDoubt } from './gas-watch.ts';
import type { CallJob, ImitatedCall } from './job.ts';
import { filecoinAddress, type Ledger } from './ledger.ts';
import type { Meter } from './meter.ts';
import { isPrecompile } from './precompiles.ts';
import { revertReasonOf } from './tracers/call.ts';
import { OpcodeLogger } from './tracers/opcodes.ts';
import { formatTrace } from './tracers/trace.ts';
import { partyOf } from './transaction.ts';
import { World } from './world.ts';

/** go-ethereum's default cap for a call. */
const EVM_GAS = 50_000_000n;
const DELEGATED = 4;

/** A state that calls and overrides change, one after another. */
class Scratch {
  readonly #job: CallJob;
  readonly #ledger: Ledger;
  readonly #meter: Meter;
  readonly #world: World;

  constructor(job: CallJob, ledger: Ledger, meter: Meter) {
    this.#job = job;
    this.#ledger = ledger;
    this.#meter = meter;
    this.#world = new World(ledger);
  }

  #party(address: Address): Promise<Hex> {
    return partyOf({ before: this.#ledger, after: this.#ledger }, address);
  }

  async override({ address, balance, nonce, code, slots = [], clearsStorage }: StateOverride): Promise<void> {
    const [world, who] = [this.#world, await this.#party(address)];
    const old = await world.account(who);
    const live = old.kind === 'contract' && !old.dead;
    if (code || slots.length || (live && clearsStorage)) {
      if (filecoinAddress(who)[0] !== DELEGATED) {
        const problem = `${who} has no Ethereum address, which a contract needs, so the state cannot be made as asked.`;
        throw unverified('override-impossible', problem);
      }
      const runs = code ?? (await world.code(who));
      if (!live || clearsStorage) await world.deploy(who);
      await world.setCode(who, runs);
      for (const [slot, value] of slots) world.setSlot(who, slot, value);
    }
    await world.update(who, (now) => ({
      balance: balance ?? now.balance,
      nonce: nonce ?? (live ? old.nonce : now.nonce),
    }));
  }

  async call(evm: Fevm, baseFee: bigint, call: SimulatedCall): Promise<Reading<ImitatedCall>> {
    const { tracer, height } = this.#job;
    const { data, value, gasLimit } = call;
    const from = await this.#party(call.from);
    const world = new World(this.#world);
    const { kind, nonce } = await world.account(from);
    // The interpreter takes a deployment's address from the nonce before this one, whoever sends it.
    if (kind === 'account' || !call.to) await world.update(from, () => ({ nonce: nonce + 1n }));
    const invocation = {
      from,
      to: call.to ? await this.#party(call.to) : ethHex(generateAddress(parseHex(from), bigIntToBytes(nonce))),
      kind: call.to ? 'invoke' : 'deploy',
      data,
      value,
      gasLimit: EVM_GAS,
      gasPrice: baseFee + effectivePremium({ ...call, gasLimit: EVM_GAS }, baseFee),
    } as const;
    const ceiling = new GasCeiling();
    const logger = tracer?.name === 'structLogger' ? new OpcodeLogger(tracer.config, this.#meter) : undefined;
    const { root, gas, doubt } = await evm.run(world, invocation, { ceiling, listener: logger });
    const trace =
      tracer &&
      (await formatTrace(tracer, {
        execution: { root, touched: world.touched },
        before: new World(this.#world),
        after: new World(world),
        place: { blockHash: word(0n), blockNumber: height, transactionHash: word(0n), transactionPosition: 0 },
        firstLogIndex: 0,
        isPrecompile,
        logger,
      }));
    this.#world.absorb(world);

    const gasCeiling = ceiling.total(root);
    const facts = { gasCeiling: String(gasCeiling) };
    const tooHeavy =
      gasLimit < BLOCK_GAS_LIMIT
        ? `the call may need up to ${gasCeiling}, and names a limit of ${gasLimit}. Raise that, or leave it out`
        : 'the call is so heavy that a whole block may not hold it';
    const { output, error } = root;
    const revertReason = error && revertReasonOf(output);
    const result = { output, error, revertReason, gasCeiling, logs: survivingLogs(root), trace };
    const failure = doubt ?? (gasCeiling > gasLimit ? gasDoubt(tooHeavy) : gas.doubt(gasCeiling, gasLimit));
    if (failure) return { ...failure, facts, verdict: 'unverified', value: result };
    return proven(result, {
      check: 'local-call',
      message: `The call ran here, on code and storage that hash to the state root after block ${height}, and met nothing that depends on Filecoin gas.`,
      facts,
    });
  }
}

/** Every call of every round, in order. One is proven only if those before it are too. */
export async function runCalls(
  job: CallJob,
  ledger: Ledger,
  stateBaseFee: bigint,
  meter: Meter,
): Promise<Reading<ImitatedCall>[]> {
  const scratch = new Scratch(job, ledger, meter);
  const results: Reading<ImitatedCall>[] = [];
  for (const { block, baseFee = stateBaseFee, overrides, calls } of job.rounds) {
    for (const override of overrides) await scratch.override(override);
    const evm = new Fevm(ledger, block, baseFee, meter);
    for (const call of calls) {
      const [last, own] = [results.at(-1), await scratch.call(evm, baseFee, call)];
      results.push(last && last.verdict !== 'verified' ? { ...last, value: own.value } : own);
      await meter.check(true);
    }
  }
  return results;
}
