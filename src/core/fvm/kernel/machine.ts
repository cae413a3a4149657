/** Applies messages to a state, as the FVM's `executor/default.rs` does. */
import type { CID } from 'multiformats/cid';
import { NO_BYTES } from '../../bytes.ts';
import { unknownFormat } from '../../cbor.ts';
import { encodeMessage, type Message } from '../../ipc/chain-message.ts';
import { splitFee } from '../../ipc/gas-market.ts';
import { type BlockGetter, RAW } from '../../ipld.ts';
import { PLAIN_CBOR } from '../blocks.ts';
import { BURNT_FUNDS_ACTOR, openState, REWARD_ACTOR, readManifest } from '../state.ts';
import { BlockStore } from './block-store.ts';
import { CallManager, exitCodeOf, type Outcome } from './call-manager.ts';
import { type Environment, isEthereum, type Network } from './environment.ts';
import { ExitCode, FatalError, limitReached } from './errors.ts';
import { MAX_I64, toGas } from './gas.ts';
import { PRICES } from './prices.ts';
import type { Budget, Engine } from './program.ts';
import { finish, Interrupted, type Task } from './task.ts';
import type { ActorEvent, CallTrace } from './trace.ts';
import { WorkingState } from './working-state.ts';

const STATE_VERSION = 5;

export interface Receipt {
  readonly exitCode: number;
  readonly data: Uint8Array;
  readonly gasUsed: bigint;
  /** What the reward actor got for the proposer. */
  readonly tip: bigint;
  readonly events: readonly ActorEvent[];
  /** Absent if the message was turned away before it ran. */
  readonly trace?: CallTrace | undefined;
}

/** An explicit message is signed and pays for its gas. An implicit one is the node's own. */
export type MessageKind = 'explicit' | 'implicit';

export interface MachineOptions {
  readonly get: BlockGetter;
  readonly root: CID;
  readonly network: Network;
  readonly engine: Engine;
  readonly budget: Budget;
}

export const turnedAway = (exitCode: number): Receipt => ({
  exitCode,
  data: NO_BYTES,
  gasUsed: 0n,
  tip: 0n,
  events: [],
});

export class Machine {
  readonly environment: Environment;
  /** Of the message that is running. */
  #calls: CallManager | undefined;

  private constructor(environment: Environment) {
    this.environment = environment;
  }

  static async open({ get, root, network, engine, budget }: MachineOptions): Promise<Machine> {
    const store = new BlockStore(get);
    const base = await openState(store.get, root);
    if (base.version !== STATE_VERSION) throw unknownFormat('The state root', `version ${STATE_VERSION}`);
    const manifest = await readManifest(base);
    const codeOf = (type: string): CID => {
      const entry = manifest.findLast(({ name }) => name === type);
      if (!entry) throw unknownFormat('The manifest of actors', `an actor named ${type}`);
      return entry.code;
    };
    const codes = { account: codeOf('account'), ethaccount: codeOf('ethaccount'), placeholder: codeOf('placeholder') };
    const state = new WorkingState(base, store);
    return new Machine({ network, engine, budget, store, state, manifest, codes, emptyHead: store.putCbor([]) });
  }

  /** Messages must be applied one at a time. After a rejection, the state is as it was before the message. */
  async apply(message: Message, kind: MessageKind): Promise<Receipt> {
    const { state, budget } = this.environment;
    for (;;) {
      await budget.check(true);
      const mark = state.journal.mark();
      this.#calls = undefined;
      try {
        return await finish(this.#execute(message, kind));
      } catch (error) {
        state.journal.revert(mark);
        if (error instanceof RangeError) throw limitReached(`the runtime has no more room (${error.message})`);
        if (!(error instanceof Interrupted)) throw error;
        budget.allocate(-((this.#calls as CallManager | undefined)?.retained ?? 0));
        await error.wait();
      }
    }
  }

  *#execute(message: Message, kind: MessageKind): Task<Receipt> {
    const { state, network } = this.environment;
    const { gasLimit } = message;
    if (!gasLimit || gasLimit > MAX_I64) return turnedAway(ExitCode.assertionFailed);
    const inclusion = kind === 'explicit' ? PRICES.inclusion(encodeMessage(message).length) : 0n;
    if (toGas(inclusion) > gasLimit) return turnedAway(ExitCode.outOfGas);
    const sender = yield* state.resolve(message.from);
    if (sender === undefined) return turnedAway(ExitCode.senderInvalid);
    const refusal = kind === 'explicit' ? yield* this.#takeDeposit(sender, message) : undefined;
    if (refusal) return turnedAway(refusal);

    const calls = new CallManager(this.environment, message, sender, yield* state.resolve(message.to));
    this.#calls = calls;
    calls.gas.charge(inclusion);
    const { exitCode, block, isFatal } = yield* this.#send(calls);
    const gasUsed = isFatal ? gasLimit : toGas(calls.gas.used);
    const receipt = { exitCode, data: block?.data ?? NO_BYTES, gasUsed, events: calls.events, trace: calls.trace };
    if (kind === 'implicit') return { ...receipt, tip: 0n };
    const { total, tip, refund } = splitFee(message, gasUsed, network.baseFee);
    yield* state.credit(BURNT_FUNDS_ACTOR, total - tip);
    yield* state.credit(REWARD_ACTOR, tip);
    yield* state.credit(sender, refund);
    return { ...receipt, tip };
  }

  /** Spends the sender's nonce and takes the most that its gas can cost, or gives the reason why not. */
  *#takeDeposit(id: bigint, { nonce, gasFeeCap, gasLimit }: Message): Task<number | undefined> {
    const { state, codes } = this.environment;
    const sender = yield* state.actor(id);
    if (!sender) return ExitCode.senderInvalid;
    const becomesAccount = sender.code.equals(codes.placeholder) && !sender.nonce && isEthereum(sender.delegated);
    const code = becomesAccount ? codes.ethaccount : sender.code;
    if (!code.equals(codes.account) && !code.equals(codes.ethaccount)) return ExitCode.senderInvalid;
    const deposit = gasFeeCap * gasLimit;
    if (nonce !== sender.nonce || sender.balance < deposit) return ExitCode.senderStateInvalid;
    state.set({ ...sender, code, nonce: nonce + 1n, balance: sender.balance - deposit });
    return undefined;
  }

  *#send(calls: CallManager): Task<Outcome & { isFatal?: boolean }> {
    const { to, method, params: data, value } = calls.message;
    const params = data.length ? { codec: method ? PLAIN_CBOR : RAW, data, links: [] } : undefined;
    try {
      return yield* calls.call({ caller: calls.origin, to, method, params, value, readOnly: false });
    } catch (error) {
      const exitCode = exitCodeOf(error);
      if (exitCode === undefined) throw error;
      return { exitCode, isFatal: error instanceof FatalError };
    }
  }
}
