/** What a CAR's roots say that it is. That is a claim until a trust root vouches for it. */
import type { CID } from 'multiformats/cid';
import { ethHex, type Hex } from '../../bytes.ts';
import { asBytes, asCid, asCount, asList, asMap, asUint64, type Cbor, isCid, isList, isMap } from '../../cbor.ts';
import { loadCbor } from '../../fvm/blocks.ts';
import { type Commitments, NO_COMMITMENTS } from '../../ipc/app-hash.ts';
import { asByteList } from '../../ipc/serde.ts';
import type { BlockGetter } from '../../ipld.ts';
import { failureOf } from '../../verdict.ts';
import { loadHeader, tipsetKey } from '../header.ts';

export interface FilecoinContents {
  readonly kind: 'filecoin';
  /** Of FRC-0108. */
  readonly version: 1 | 2;
  readonly headKey: Uint8Array;
  /** The epoch of the head. */
  readonly height: number;
  /** The state after the tipset below the head. */
  readonly stateRoot: string;
  readonly hasF3: boolean;
}

export interface SubnetContents {
  readonly kind: 'fendermint';
  readonly height: number;
  /** The state after that block. */
  readonly stateRoot: string;
  readonly commitments: Commitments;
  /** No app hash covers it, so it can explain a mismatch but proves nothing. */
  readonly statedChainId?: string;
}

export type Contents = FilecoinContents | SubnetContents | { readonly kind: 'car' };

const WHAT = "The snapshot's root";

const wordOf = (value: Cbor | undefined): Hex => ethHex(asBytes(asByteList(value, WHAT), WHAT, 32));

function commitmentsOf(value: Cbor | undefined): Commitments {
  if (value === undefined || value === null) return NO_COMMITMENTS;
  const fields = asMap(value, WHAT);
  const batch = asMap(fields.msg_batch_commitment, WHAT);
  const activity = asMap(asMap(fields.activity_commitment, WHAT).consensus, WHAT);
  const stats = asMap(activity.stats, WHAT);
  return {
    totalMessages: asUint64(batch.total_num_msgs, WHAT),
    messagesRoot: wordOf(batch.msgs_root),
    nextConfigurationNumber: asUint64(fields.validator_next_configuration_number, WHAT),
    activeValidators: asUint64(stats.total_active_validators, WHAT),
    blocksCommitted: asUint64(stats.total_num_blocks_committed, WHAT),
    activityRoot: wordOf(activity.data_root_commitment),
  };
}

async function subnetContents(get: BlockGetter, data: CID): Promise<SubnetContents> {
  const [payload, height] = asList(await loadCbor(get, data), WHAT, 2);
  const fields = asMap(payload, WHAT);
  // Older subnets have the state's parameters here, without a wrapper.
  const { state_root: stateRoot, chain_id: chainId } = asMap(fields.state ?? fields, WHAT);
  return {
    kind: 'fendermint',
    height: asCount(height, WHAT),
    stateRoot: asCid(stateRoot, WHAT).toString(),
    statedChainId: ['number', 'bigint'].includes(typeof chainId) ? String(chainId) : undefined,
    commitments: commitmentsOf(fields.light_client_commitments),
  };
}

async function filecoinContents(
  get: BlockGetter,
  head: readonly CID[],
  version: 1 | 2,
  hasF3: boolean,
): Promise<FilecoinContents> {
  const headKey = tipsetKey(head);
  const { epoch, parentState } = await loadHeader(get, headKey);
  return { kind: 'filecoin', version, headKey, height: epoch, stateRoot: parentState.toString(), hasF3 };
}

/** Roots of a form that is not known make a plain CAR. A block that they need and that is missing is an error. */
export async function readContents(get: BlockGetter, roots: readonly CID[]): Promise<Contents> {
  try {
    const root = roots[0] ? await loadCbor(get, roots[0]) : null;
    if (isMap(root) && root.version === 1 && isCid(root.data_root_cid))
      return await subnetContents(get, root.data_root_cid);
    if (isList(root) && root.length === 16) return await filecoinContents(get, roots, 1, false);
    if (isList(root) && root.length === 3 && root[0] === 2) {
      const head = asList(root[1], WHAT).map((block) => asCid(block, WHAT));
      return await filecoinContents(get, head, 2, root[2] !== null);
    }
  } catch (error) {
    if (failureOf(error).verdict !== 'unverified') throw error;
  }
  return { kind: 'car' };
}
