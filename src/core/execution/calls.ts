/** A message's sends in the shape of go-ethereum's call tracer. Every gas figure is Filecoin's. */
import { ethHex, type Hex } from '../bytes.ts';
import { isList, isMap } from '../cbor.ts';
import { idAddress, toEthAddress } from '../fvm/address.ts';
import type { CallTrace, Party } from '../fvm/kernel/trace.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND } from '../ipc/chain-message.ts';
import { logsOf } from '../ipc/logs.ts';
import { describeExitCode, returnDataOf } from '../ipc/outcome.ts';
import { tryDecodeCbor } from '../ipc/serde.ts';
import { INSUFFICIENT_BALANCE, quantity, REVERTED } from '../replay/execution.ts';
import { type CallFrame, revertReasonOf } from '../replay/tracers/call.ts';
import { abciEventOf } from './applied.ts';

/** Precompiles and opcodes never leave an actor, and so do not appear. */
export interface ActorCall extends CallFrame {
  /** The receiver's type, such as `evm` or `init`. Fendermint's own actors have none. */
  readonly actor?: string;
  /** Set for a method that is not the EVM's. `input` and `output` are then its CBOR. */
  readonly method?: string;
  readonly calls?: readonly ActorCall[];
}

const GET_BYTECODE = 3n;
const INVOKE_DELEGATE = 6n;
/** Tools match on go-ethereum's words. */
const ERRORS: Readonly<Record<number, string>> = {
  6: INSUFFICIENT_BALANCE,
  33: REVERTED,
  34: 'invalid opcode: INVALID',
  35: 'invalid opcode',
  39: 'invalid jump destination',
};

/** The `error` and `revertReason` of a call that ended so. Nothing for one that succeeded. */
export function errorOf(exitCode: number, output: Uint8Array): Pick<CallFrame, 'error' | 'revertReason'> {
  if (!exitCode) return {};
  const error = ERRORS[exitCode] ?? describeExitCode(exitCode);
  const revertReason = error === REVERTED ? revertReasonOf(output) : undefined;
  return { error, ...(revertReason && { revertReason }) };
}

const addressOf = ({ id, delegated }: Party): Hex =>
  ethHex((delegated && toEthAddress(delegated)) ?? (toEthAddress(idAddress(id)) as Uint8Array));

function targetOf({ receiver, to }: CallTrace): Hex | undefined {
  const eth = toEthAddress(to);
  return receiver ? addressOf(receiver) : eth && ethHex(eth);
}

const isContractMethod = (trace: CallTrace | undefined, method: bigint): boolean =>
  trace?.receiver?.type === 'evm' && trace.method === method;

/** `undefined` for a method that is not the EVM's. */
function typeOf(trace: CallTrace): CallFrame['type'] | undefined {
  if (trace.method === METHOD_INVOKE_CONTRACT) return trace.readOnly ? 'STATICCALL' : 'CALL';
  if (trace.method === METHOD_SEND) return 'CALL';
  return isContractMethod(trace, INVOKE_DELEGATE) ? 'DELEGATECALL' : undefined;
}

/** Between contracts, data travels raw. A signed message wraps it in CBOR, and so does a delegate call. */
function calldataOf({ params, method }: CallTrace, isOutermost: boolean): Uint8Array {
  if (!isOutermost && method !== INVOKE_DELEGATE) return params;
  const value = tryDecodeCbor(params);
  const data = isList(value) ? value[1] : isMap(value) ? value.input : value;
  return data instanceof Uint8Array ? data : params;
}

/** Numbers the logs that no failure took back, in the order of their emission. */
interface Walk {
  logs: number;
}

/** `lookup` is the call by which a delegate call got its code. The two count as one. */
function frameOf(trace: CallTrace, walk: Walk | undefined, isOutermost: boolean, lookup?: CallTrace): ActorCall {
  const surviving = trace.exitCode ? undefined : walk;
  const isLookup = (at: number): boolean =>
    isContractMethod(trace.calls[at], GET_BYTECODE) && isContractMethod(trace.calls[at + 1], INVOKE_DELEGATE);
  const calls: ActorCall[] = [];
  const logs: NonNullable<CallFrame['logs']>[number][] = [];
  for (let at = 0, next = 0; at <= trace.calls.length; at++) {
    for (let event = trace.events[next]; surviving && event?.position === at; event = trace.events[++next]) {
      for (const { address, topics, data } of logsOf([abciEventOf(event, trace.receiver?.delegated)])) {
        const place = { index: quantity(surviving.logs++), position: quantity(calls.length) };
        logs.push({ address: ethHex(address), topics: topics.map(ethHex), data: ethHex(data), ...place });
      }
    }
    const call = trace.calls[at];
    if (call && !isLookup(at))
      calls.push(frameOf(call, surviving, false, isLookup(at - 1) ? trace.calls[at - 1] : undefined));
  }
  const type = typeOf(trace);
  const output = (type && returnDataOf(trace.output)) || trace.output;
  return {
    type: type ?? 'CALL',
    from: addressOf(trace.from),
    to: targetOf(lookup ?? trace),
    actor: trace.receiver?.type,
    ...(!type && { method: `${trace.method}` }),
    value: quantity(trace.value),
    gas: quantity(trace.gasLimit),
    gasUsed: quantity(trace.gasUsed + (lookup?.gasUsed ?? 0n)),
    input: ethHex(type ? calldataOf(trace, isOutermost) : trace.params),
    ...(output.length > 0 && { output: ethHex(output) }),
    ...errorOf(trace.exitCode, output),
    ...(calls.length > 0 && { calls }),
    ...(logs.length > 0 && { logs }),
  };
}

/** `gasUsed` is the whole message's, which also pays for its place in the block. Logs are numbered within it. */
export const callTreeOf = (trace: CallTrace, gasUsed: bigint): ActorCall => ({
  ...frameOf(trace, { logs: 0 }, true),
  gasUsed: quantity(gasUsed),
});
