/** The messages that a node sends itself during a block. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concatBytes, type Hex, NO_BYTES, utf8ToBytes } from '../bytes.ts';
import { encodeCbor, unknownFormat } from '../cbor.ts';
import type { Machine } from '../fvm/kernel/machine.ts';
import { finish } from '../fvm/kernel/task.ts';
import { type AbiCodec, abiCodec } from '../ipc/abi.ts';
import { type AbiBreakdown, BREAKDOWN_TYPE } from '../ipc/app-hash.ts';
import { METHOD_INVOKE_CONTRACT } from '../ipc/chain-message.ts';
import { type AbiSubnetId, ENVELOPE_TYPE, type Envelope, SUBNET_ID_TYPE } from '../ipc/envelope.ts';
import { OWN_GATEWAY } from '../ipc/gateway.ts';
import { describeExitCode, returnDataOf } from '../ipc/outcome.ts';
import { unverified } from '../verdict.ts';
import { type AppliedMessage, appliedOf } from './applied.ts';
import { BLOCK_GAS_LIMIT } from './job.ts';
import { type SystemMessage, systemMessage } from './machine.ts';
import type { PowerChangeRequest } from './parent-events.ts';

export const GATEWAY_ACTOR = 64n;

export interface SystemCall extends AppliedMessage {
  /** The method of the actor, or the function of the gateway. */
  readonly name: string;
}

type Values = readonly unknown[];

interface GatewayFunction<Args, Result> {
  readonly name: string;
  readonly input: AbiCodec<Args>;
  readonly output: AbiCodec<Result>;
}

const NOTHING: AbiCodec<Values> = {
  encode: () => NO_BYTES,
  decode: () => [],
  signatureHash: (name) => keccak_256(utf8ToBytes(`${name}()`)),
};

function gatewayFunction<Args extends Values = [], Result extends Values = []>(
  name: string,
  input: string,
  output = '',
): GatewayFunction<Args, Result> {
  const codec = <V extends Values>(types: string): AbiCodec<V> => (types ? abiCodec(types) : (NOTHING as AbiCodec<V>));
  return { name, input: codec(input), output: codec(output) };
}

type Finality = { readonly height: bigint; readonly blockHash: Hex };
export type AbiActivity = readonly [readonly [stats: readonly [bigint, bigint], (readonly [Hex, bigint])[]]];

const FINALITY = '(uint256 height, bytes32 blockHash)';
const ENVELOPES = `${ENVELOPE_TYPE}[]`;

export const GATEWAY = {
  commitParentFinality: gatewayFunction<[Finality], [boolean, Finality]>(
    'commitParentFinality',
    FINALITY,
    `bool, ${FINALITY}`,
  ),
  storeValidatorChanges: gatewayFunction<[readonly PowerChangeRequest[]]>(
    'storeValidatorChanges',
    '((uint8 op, bytes payload, address validator) change, uint64 configurationNumber)[]',
  ),
  applyCrossMessages: gatewayFunction<[readonly Envelope[]]>('applyCrossMessages', ENVELOPES),
  getNetworkName: gatewayFunction<[], [AbiSubnetId]>('getNetworkName', '', SUBNET_ID_TYPE),
  bottomUpMsgBatch: gatewayFunction<[bigint], [{ height: bigint; messages: readonly Envelope[] }]>(
    'bottomUpMsgBatch',
    'uint256',
    `(${SUBNET_ID_TYPE} subnet, uint256 height, ${ENVELOPES} messages)`,
  ),
  bottomUpCheckPeriod: gatewayFunction<[], [bigint]>('bottomUpCheckPeriod', '', 'uint256'),
  applyFinalityChanges: gatewayFunction<[], [bigint]>('applyFinalityChanges', '', 'uint64'),
  commitCheckpoint: gatewayFunction<[readonly [AbiBreakdown, readonly Envelope[], AbiActivity]]>(
    'commitCheckpoint',
    `(${BREAKDOWN_TYPE}, ${ENVELOPES}, (((uint64, uint64), (address, uint64)[])))`,
  ),
};

export class SystemCaller {
  readonly machine: Machine;
  /** In the order in which they ran. */
  readonly calls: SystemCall[] = [];

  constructor(machine: Machine) {
    this.machine = machine;
  }

  /** A node halts if one of these fails. So a failure here means that the chain did something else. */
  async send(name: string, fields: SystemMessage): Promise<SystemCall> {
    const message = systemMessage(fields);
    const receipt = await this.machine.apply(message, 'implicit');
    if (receipt.exitCode) {
      const height = Number(this.machine.environment.network.epoch);
      throw unverified(
        'execution-mismatch',
        `In block ${height} the node's own call ${name} fails here (${describeExitCode(receipt.exitCode)}), which would have halted the chain.`,
        { height, differs: `call ${name}`, expected: 0, actual: receipt.exitCode },
      );
    }
    const call = { name, ...(await appliedOf(this.machine, receipt, message.gasLimit)) };
    this.calls.push(call);
    return call;
  }

  async gateway<Args extends Values, Result extends Values>(
    { name, input, output }: GatewayFunction<Args, Result>,
    ...args: Args
  ): Promise<Result> {
    const { delegated = OWN_GATEWAY } = await finish(this.machine.environment.state.required(GATEWAY_ACTOR));
    const params = encodeCbor(concatBytes(input.signatureHash(name).subarray(0, 4), input.encode(args)));
    const fields = { to: delegated, method: METHOD_INVOKE_CONTRACT, params, gasLimit: BLOCK_GAS_LIMIT };
    const returned = returnDataOf((await this.send(name, fields)).data);
    const result = returned && output.decode(returned);
    if (!result) throw unknownFormat(`What the gateway's ${name} returns`, 'the type that IPC declares');
    return result;
  }
}
