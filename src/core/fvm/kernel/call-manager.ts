/** The calls of one message (`call_manager/default.rs`). */
import { NO_BYTES } from '../../bytes.ts';
import { encodeCbor } from '../../cbor.ts';
import type { Message } from '../../ipc/chain-message.ts';
import type { Address } from '../address.ts';
import { PLAIN_CBOR } from '../blocks.ts';
import { type Actor, SYSTEM_ACTOR, typeOfCode } from '../state.ts';
import { type Environment, isEthereum } from './environment.ts';
import { ActorExit, ExitCode, FatalError, fail, OutOfGas, SyscallError } from './errors.ts';
import { type Block, Frame, type Invocation } from './frame.ts';
import { GasTracker, toGas } from './gas.ts';
import { PAGE_BYTES } from './memory.ts';
import { PaidActors } from './paid-actors.ts';
import { PRICES, TABLE_ENTRY_BYTES } from './prices.ts';
import type { Budget, Program } from './program.ts';
import type { Task } from './task.ts';
import type { ActorEvent, CallTrace, Party } from './trace.ts';

export interface Call extends Omit<Invocation, 'receiver'> {
  readonly to: Address;
  readonly gasLimit?: bigint | undefined;
}

export interface Outcome {
  readonly exitCode: number;
  readonly block?: Block | undefined;
}

const MAX_DEPTH = 1024;
const MAX_STACK_BYTES = 2 * 2 ** 30;
const METHOD_CONSTRUCTOR = 1n;
const [SECP256K1, BLS] = [1, 3];
/** About what a call takes in a trace. */
const TRACE_BYTES = 512;

const isBlsZero = (address: Address): boolean => address[1] === 0xc0 && !address.subarray(2).some(Boolean);

/** The exit code of a message that ends with this error, if the error is one of the FVM's. */
export function exitCodeOf(error: unknown): number | undefined {
  if (error instanceof OutOfGas) return ExitCode.outOfGas;
  if (error instanceof FatalError) return ExitCode.assertionFailed;
  if (!(error instanceof SyscallError)) return undefined;
  if (error.cause === 'insufficientFunds') return ExitCode.insufficientFunds;
  return error.cause === 'notFound' ? ExitCode.invalidReceiver : ExitCode.assertionFailed;
}

export class CallManager {
  readonly environment: Environment;
  readonly budget: Budget;
  readonly message: Message;
  readonly origin: bigint;
  readonly gas: GasTracker;
  readonly actors: PaidActors;
  /** Those that no failure has taken back. */
  readonly events: ActorEvent[] = [];
  trace: CallTrace | undefined;
  actorsCreated = 0n;
  /** Bytes that count against the budget beyond the end of the message. */
  retained = 0;
  /** The open calls, outermost first. */
  readonly #stack: CallTrace[] = [];
  /** The memory of the open frames, as the FVM counts it and as it really is. */
  #claimed = 0;
  #occupied = 0;

  constructor(environment: Environment, message: Message, origin: bigint, receiver: bigint | undefined) {
    this.environment = environment;
    this.budget = environment.budget;
    this.message = message;
    this.origin = origin;
    this.gas = new GasTracker(message.gasLimit);
    this.actors = new PaidActors(environment.state, this.gas, origin, receiver);
  }

  get depth(): number {
    return this.#stack.length;
  }

  retain(bytes: number): void {
    this.budget.allocate(bytes);
    this.retained += bytes;
  }

  /** Counts memory against the budget until the running call ends. */
  occupy(bytes: number): void {
    this.budget.allocate(bytes);
    this.#occupied += bytes;
  }

  /** False if the FVM has no more memory for this call stack. */
  claimMemory(bytes: number): boolean {
    if (this.#claimed + bytes > MAX_STACK_BYTES) return false;
    this.#claimed += bytes;
    return true;
  }

  emit(event: ActorEvent): void {
    const { events, calls } = this.#stack.at(-1) as CallTrace;
    events.push({ ...event, position: calls.length });
    this.environment.state.journal.push(this.events, event);
  }

  /** Makes a call, and takes back all that it changed unless it succeeds. */
  *call(call: Call): Task<Outcome> {
    const { gas } = this;
    const { journal } = this.environment.state;
    const from = yield* this.#partyOf(call.caller);
    const [mark, claimed, occupied, heldBack] = [
      journal.mark(),
      this.#claimed,
      this.#occupied,
      gas.holdBack(call.gasLimit),
    ];
    const available = gas.left;
    const trace = this.#open(call, from);
    try {
      if (this.depth > MAX_DEPTH) fail('limitExceeded');
      const receiver = (yield* this.environment.state.resolve(call.to)) ?? (yield* this.#createReceiver(call));
      trace.receiver = yield* this.#partyOf(receiver);
      const outcome = yield* this.#invoke({ ...call, receiver });
      trace.exitCode = outcome.exitCode;
      trace.output = outcome.block?.data ?? NO_BYTES;
      return outcome;
    } catch (error) {
      trace.exitCode = exitCodeOf(error) ?? ExitCode.assertionFailed;
      if (error instanceof OutOfGas && heldBack) return { exitCode: ExitCode.outOfGas };
      throw error;
    } finally {
      this.#stack.pop();
      trace.gasUsed = toGas(available - gas.left);
      gas.left += heldBack;
      this.#claimed = claimed;
      this.occupy(occupied - this.#occupied);
      if (trace.exitCode !== ExitCode.ok) journal.revert(mark);
    }
  }

  #open({ to, method, params, value, readOnly }: Call, from: Party): CallTrace {
    this.retain(TRACE_BYTES);
    const trace: CallTrace = {
      from,
      to,
      method,
      params: params?.data ?? NO_BYTES,
      value,
      readOnly,
      gasLimit: toGas(this.gas.left),
      gasUsed: 0n,
      exitCode: ExitCode.ok,
      output: NO_BYTES,
      calls: [],
      events: [],
    };
    this.#stack.at(-1)?.calls.push(trace);
    this.#stack.push(trace);
    this.trace ??= trace;
    return trace;
  }

  *#partyOf(id: bigint): Task<Party> {
    const actor = yield* this.environment.state.actor(id);
    return { id, delegated: actor?.delegated, type: actor && typeOfCode(this.environment.manifest, actor.code) };
  }

  /** A key gets an account, and an Ethereum address a placeholder. */
  *#createReceiver({ to, readOnly }: Call): Task<bigint> {
    const { state, codes, emptyHead } = this.environment;
    const isKey = to[0] === SECP256K1 || to[0] === BLS;
    if (!isKey && !isEthereum(to)) fail('notFound');
    if (readOnly) fail('readOnly');
    if (to[0] === BLS && isBlsZero(to)) fail('illegalArgument');
    this.gas.charge(PRICES.actorCreation + PRICES.newAddress);
    const id = yield* state.register(to);
    const empty = { id, head: emptyHead, nonce: 0n, balance: 0n };
    this.actors.set(isKey ? { ...empty, code: codes.account } : { ...empty, code: codes.placeholder, delegated: to });
    if (isKey) {
      const params = { codec: PLAIN_CBOR, data: encodeCbor(to), links: [] };
      // The FVM does not look at how the constructor ends.
      yield* this.#invoke({
        caller: SYSTEM_ACTOR,
        receiver: id,
        method: METHOD_CONSTRUCTOR,
        params,
        value: 0n,
        readOnly: false,
      });
    }
    return id;
  }

  *#invoke(invocation: Invocation): Task<Outcome> {
    const { caller, receiver, method, params, value } = invocation;
    const { code }: Actor = yield* this.actors.existing(receiver);
    if (value) {
      this.gas.charge(PRICES.transfer);
      yield* this.actors.transfer(caller, receiver, value);
    }
    if (!method) return { exitCode: ExitCode.ok };
    this.gas.charge(PRICES.invocation(params?.links.length ?? 0));
    const outcome = yield* this.#run(yield* this.environment.engine.load(code), invocation);
    if (outcome.block) {
      const { data, links } = outcome.block;
      this.gas.charge(this.depth === 1 ? PRICES.outermostReturn(data.length) : PRICES.innerReturn(links.length));
    }
    return outcome;
  }

  *#run(program: Program, invocation: Invocation): Task<Outcome> {
    const { pages, maxPages, tableEntries, exportsTable } = program.footprint;
    const [memoryBytes, tableBytes] = [pages * PAGE_BYTES, tableEntries * TABLE_ENTRY_BYTES];
    this.gas.charge(PRICES.initialMemory(memoryBytes + (exportsTable ? tableBytes : 0)));
    if (!this.claimMemory(memoryBytes + tableBytes)) return { exitCode: ExitCode.illegalInstruction };
    this.occupy(memoryBytes);
    const frame = new Frame(this, invocation, maxPages);
    try {
      const handle = yield* program.run(frame, invocation.params ? frame.hold(invocation.params) : 0);
      const block = frame.held(handle);
      return handle && !block ? { exitCode: ExitCode.missingReturn } : { exitCode: ExitCode.ok, block };
    } catch (error) {
      if (!(error instanceof ActorExit)) throw error;
      const block = frame.held(error.block);
      if (error.block && !block) throw new FatalError('the actor exits with a block that it does not hold');
      return { exitCode: error.code, block };
    }
  }
}
