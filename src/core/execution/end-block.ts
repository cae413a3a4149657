/** The checkpoint that a subnet makes at the end of some blocks (`end_block_hook.rs`). */
import { decode } from 'cborg';
import { ethHex, type Hex, NO_BYTES } from '../bytes.ts';
import { unknownFormat } from '../cbor.ts';
import { delegatedEthAddress, idAddress } from '../fvm/address.ts';
import { breakdownOf, type Commitments } from '../ipc/app-hash.ts';
import { activityRoot, batchOf } from '../ipc/checkpoint.ts';
import { methodNumber } from './machine.ts';
import { type AbiActivity, GATEWAY, type SystemCaller } from './system.ts';

/** It shares its id with the burnt funds. */
export const ACTIVITY_TRACKER = idAddress(99);

const COMMIT_ACTIVITY = methodNumber('CommitActivity');

type Rollup = [[stats: [number, number], blocks: Map<Uint8Array, [number]>]];

/** The map has addresses for keys, which our decoder refuses, as DAG-CBOR does. */
function decodeActivity(data: Uint8Array): AbiActivity {
  try {
    const [[[validators, total], blocks]] = decode(data, { useMaps: true }) as Rollup;
    const entries = [...blocks].map(([address, [count]]): [Hex, bigint] => [
      ethHex(delegatedEthAddress(address) as Uint8Array),
      BigInt(count),
    ]);
    return [[[BigInt(validators), BigInt(total)], entries.sort(([a], [b]) => (a < b ? -1 : 1))]];
  } catch {
    throw unknownFormat('What the activity tracker returns', "each validator's count of blocks");
  }
}

/** Gives the checkpoint's commitments, or `undefined` if none is due. */
export async function makeCheckpoint(system: SystemCaller, height: bigint): Promise<Commitments | undefined> {
  const [{ route }] = await system.gateway(GATEWAY.getNetworkName);
  if (!route.length) return undefined;
  const [{ height: waiting, messages }] = await system.gateway(GATEWAY.bottomUpMsgBatch, height);
  if (!waiting) {
    const [period] = await system.gateway(GATEWAY.bottomUpCheckPeriod);
    if (!period || height % period) return undefined;
  }
  const [nextConfigurationNumber] = await system.gateway(GATEWAY.applyFinalityChanges);
  const rollup = await system.send('CommitActivity', { to: ACTIVITY_TRACKER, method: COMMIT_ACTIVITY });
  const activity = decodeActivity(rollup.data);
  const [[[activeValidators, blocksCommitted], entries]] = activity;
  const commitments = {
    totalMessages: BigInt(messages.length),
    messagesRoot: batchOf(messages).root,
    nextConfigurationNumber,
    activeValidators,
    blocksCommitted,
    activityRoot: activityRoot(entries),
  };
  await system.gateway(GATEWAY.commitCheckpoint, [breakdownOf(NO_BYTES, commitments), messages, activity]);
  return commitments;
}
