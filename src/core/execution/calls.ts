/** A message's sends, read as a contract's developer knows them. Every gas figure is Filecoin's. */
import { ethHex, type Hex } from '../bytes.ts';
import { isList, isMap } from '../cbor.ts';
import { addressId, displayAddress, EAM_ACTOR_ID, idAddress } from '../fvm/address.ts';
import type { CallTrace, Party } from '../fvm/kernel/trace.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND } from '../ipc/chain-message.ts';
import { logsOf } from '../ipc/logs.ts';
import { returnDataOf } from '../ipc/outcome.ts';
import { tryDecodeCbor } from '../ipc/serde.ts';
import { abciEventOf } from './applied.ts';

export type CallKind = 'call' | 'staticcall' | 'delegatecall' | 'create' | 'transfer' | 'method';

export type CallLog = {
  readonly address: Hex;
  readonly topics: readonly Hex[];
  readonly data: Hex;
  /** How many calls came before it. */
  readonly position: number;
};

/** Amounts and gas are decimal strings. Precompiles and opcodes never leave an actor, and so do not appear. */
export type Call = {
  readonly kind: CallKind;
  readonly from: string;
  /** For a delegate call, the contract whose code ran. */
  readonly to: string;
  /** The type of the receiver, such as `evm` or `init`. */
  readonly actor?: string | undefined;
  readonly method: string;
  readonly value: string;
  /** Call data and return data for a contract, and otherwise the method's CBOR. */
  readonly input: Hex;
  readonly output: Hex;
  readonly gasLimit: string;
  readonly gasUsed: string;
  readonly exitCode: number;
  /** Also those that a failure took back. */
  readonly logs: readonly CallLog[];
  readonly calls: readonly Call[];
};

const GET_BYTECODE = 3n;
const INVOKE_DELEGATE = 6n;

const nameOf = ({ id, delegated }: Party): string => displayAddress(delegated ?? idAddress(id));
const targetOf = ({ receiver, to }: CallTrace): string => (receiver ? nameOf(receiver) : displayAddress(to));

const isContractMethod = (trace: CallTrace | undefined, method: bigint): boolean =>
  trace?.receiver?.type === 'evm' && trace.method === method;

function kindOf(trace: CallTrace): CallKind {
  if (trace.method === METHOD_INVOKE_CONTRACT) return trace.readOnly ? 'staticcall' : 'call';
  if (isContractMethod(trace, INVOKE_DELEGATE)) return 'delegatecall';
  if (trace.method === METHOD_SEND) return 'transfer';
  return addressId(trace.to) === EAM_ACTOR_ID ? 'create' : 'method';
}

/** Between contracts, data travels raw. A signed message wraps it in CBOR, and so does a delegate call. */
function inputOf({ params }: CallTrace, kind: CallKind, isOutermost: boolean): Uint8Array {
  if (kind === 'method' || kind === 'transfer' || (!isOutermost && kind !== 'delegatecall')) return params;
  const value = tryDecodeCbor(params);
  const data = isList(value) ? value[1] : isMap(value) ? value.input : value;
  return data instanceof Uint8Array ? data : params;
}

/** `lookup` is the call by which a delegate call got its code. The two count as one. */
function callOf(trace: CallTrace, isOutermost: boolean, lookup?: CallTrace): Call {
  const kind = kindOf(trace);
  const isLookup = (at: number): boolean =>
    isContractMethod(trace.calls[at], GET_BYTECODE) && isContractMethod(trace.calls[at + 1], INVOKE_DELEGATE);
  const shownBefore = (position: number): number =>
    trace.calls.slice(0, position).filter((_, at) => !isLookup(at)).length;
  return {
    kind,
    from: nameOf(trace.from),
    to: targetOf(lookup ?? trace),
    actor: trace.receiver?.type,
    method: `${trace.method}`,
    value: `${trace.value}`,
    input: ethHex(inputOf(trace, kind, isOutermost)),
    output: ethHex((kind !== 'method' && returnDataOf(trace.output)) || trace.output),
    gasLimit: `${trace.gasLimit}`,
    gasUsed: `${trace.gasUsed + (lookup?.gasUsed ?? 0n)}`,
    exitCode: trace.exitCode,
    logs: trace.events.flatMap((event) =>
      logsOf([abciEventOf(event, trace.receiver?.delegated)]).map(({ address, topics, data }) => ({
        address: ethHex(address),
        topics: topics.map(ethHex),
        data: ethHex(data),
        position: shownBefore(event.position),
      })),
    ),
    calls: trace.calls.flatMap((call, at) =>
      isLookup(at) ? [] : callOf(call, false, isLookup(at - 1) ? trace.calls[at - 1] : undefined),
    ),
  };
}

export const callTreeOf = (trace: CallTrace): Call => callOf(trace, true);
