/** The FVM as Fendermint sets it up (`state/exec.rs` and `externs.rs`), and the messages that a node sends itself. */
import { blake2b } from '@noble/hashes/blake2.js';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { NO_BYTES, utf8ToBytes } from '../bytes.ts';
import { asCid, asList, unknownFormat } from '../cbor.ts';
import { idAddress } from '../fvm/address.ts';
import { amtGet, openAmt } from '../fvm/amt.ts';
import { MAX_I64 } from '../fvm/kernel/gas.ts';
import { Machine, type MachineOptions } from '../fvm/kernel/machine.ts';
import { remembered } from '../fvm/kernel/task.ts';
import { openState, readActorById, readHead, SYSTEM_ACTOR } from '../fvm/state.ts';
import type { Message } from '../ipc/chain-message.ts';
import { asByteList } from '../ipc/serde.ts';
import { BLAKE2B_256, type BlockGetter, DAG_CBOR } from '../ipld.ts';
import type { BlockFields } from '../replay/job.ts';

export const CHAIN_METADATA_ACTOR = 48n;

/** No hash commits to a chain's network version. This is the one that Fendermint's tools write into a genesis. */
const NETWORK_VERSION = 21;
/** Rust's default CID, which Fendermint gives for a block that it no longer remembers. */
const NO_TIPSET = Uint8Array.of(1, 0, 0, 0);

/** The number of an exported method, by FRC-42. */
export function methodNumber(name: string): bigint {
  const digest = new DataView(blake2b(utf8ToBytes(`1|${name}`)).slice().buffer);
  let at = 0;
  while (digest.getUint32(at) < 2 ** 24) at += 4;
  return BigInt(digest.getUint32(at));
}

async function readTipsetCid(get: BlockGetter, root: CID, epoch: bigint): Promise<Uint8Array> {
  const what = 'The state of the chain metadata actor';
  const state = await openState(get, root);
  const actor = await readActorById(state, CHAIN_METADATA_ACTOR);
  if (!actor) throw unknownFormat('The state tree', `an actor ${CHAIN_METADATA_ACTOR}`);
  const [hashes] = asList(await readHead(state, actor), what);
  const hash = await amtGet(await openAmt(get, asCid(hashes, what)), epoch);
  return hash === undefined
    ? NO_TIPSET
    : CID.createV1(DAG_CBOR, createDigest(BLAKE2B_256, asByteList(hash, what))).bytes;
}

/** Its base fee is zero until the caller sets it. Block hashes come from the state with which it opens. */
export function openMachine(
  block: Omit<BlockFields, 'hash'>,
  options: Omit<MachineOptions, 'network'>,
): Promise<Machine> {
  const tipsets = new Map<bigint, Uint8Array>();
  return Machine.open({
    ...options,
    network: {
      epoch: BigInt(block.height),
      timestamp: block.seconds,
      chainId: block.chainId,
      baseFee: 0n,
      version: NETWORK_VERSION,
      tipsetCid: (epoch) => remembered(tipsets, epoch, () => readTipsetCid(options.get, options.root, epoch)),
    },
  });
}

export type SystemMessage = Pick<Message, 'to' | 'method'> & Partial<Message>;

export const systemMessage = (fields: SystemMessage): Message => ({
  version: 0n,
  from: idAddress(SYSTEM_ACTOR),
  nonce: 0n,
  value: 0n,
  gasLimit: MAX_I64,
  gasFeeCap: 0n,
  gasPremium: 0n,
  params: NO_BYTES,
  ...fields,
});
