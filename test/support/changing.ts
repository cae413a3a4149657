/** A generated subnet and parent of any length, whose recorded states change in every block. No relayer runs. */
import { LRUCache } from 'lru-cache';
import type { CID } from 'multiformats/cid';
import { bigIntToBytes, bytesToBigInt, upperHex } from '../../src/core/bytes.ts';
import { encodeCbor } from '../../src/core/cbor.ts';
import { loadCbor } from '../../src/core/fvm/blocks.ts';
import type { WritableBlocks } from '../../src/core/fvm/hamt-writes.ts';
import { openState, readActor } from '../../src/core/fvm/state.ts';
import { writeActors } from '../../src/core/fvm/state-writes.ts';
import { indexAt } from '../../src/core/fvm/trie.ts';
import { appHashOf } from '../../src/core/ipc/app-hash.ts';
import { OWN_GATEWAY } from '../../src/core/ipc/gateway.ts';
import { cidOf } from '../../src/core/ipld.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { fendermintParent } from '../../src/node/prove/finality/fendermint-parent.ts';
import { readOnParent } from '../../src/node/prove/finality/on-parent.ts';
import { firstHeight } from '../../src/node/prove/finality/search.ts';
import { readSubnet } from '../../src/node/prove/finality/subnet.ts';
import { readCheckpoint } from '../../src/node/prove/reads/checkpoint.ts';
import { stateAfter } from '../../src/node/prove/reads/state.ts';
import { type DemoName, demoInfo, demoNode, demoSource } from './demo.ts';
import { type ChainSpec, generateChain } from './generator.ts';

const [PARENT_HEIGHT, LAST_CHECKPOINT, UNUSED] = [0n, 28n, 31n];

/** Enough of a KAMT's write for the lowest slots, which share one path. A bucket never splits. */
async function setSlot(blocks: WritableBlocks, cid: CID, slot: bigint, word: bigint, depth = 0): Promise<CID> {
  const [bitfield, pointers] = (await loadCbor(blocks.get, cid)) as [Uint8Array, any[]];
  const [mask, bit] = [bytesToBigInt(bitfield), 1n << BigInt(indexAt(slot, depth))];
  const at = (mask & (bit - 1n)).toString(2).replaceAll('0', '').length;
  const old = mask & bit ? pointers[at] : undefined;
  const others = (old?.v ?? []).filter(([key]: Uint8Array[]) => bytesToBigInt(key) !== slot);
  const pointer = old?.l
    ? { l: old.l.with(0, await setSlot(blocks, old.l[0], slot, word, depth + 5 + old.l[1])) }
    : { v: [...others, [bigIntToBytes(slot), bigIntToBytes(word)]] };
  return blocks.putCbor([bigIntToBytes(mask | bit), pointers.toSpliced(at, old ? 1 : 0, pointer)]);
}

async function changingChain(name: DemoName, base: number, length: number, spec: ChainSpec) {
  const [node, recorded] = [await demoNode(name), await demoSource(name)];
  const made = new LRUCache<string, Uint8Array>({ max: 1024 });
  const kept = new Map<string, Promise<Uint8Array>>();
  async function blockOf(cid: Uint8Array) {
    const key = upperHex(cid);
    if (!made.has(key) && !kept.has(key)) kept.set(key, recorded.get('ipld', { cid }));
    return made.get(key) ?? kept.get(key)!;
  }
  const blocks: WritableBlocks = {
    get: (cid) => blockOf(cid.bytes),
    putCbor(value) {
      const bytes = encodeCbor(value);
      const cid = cidOf(bytes);
      made.set(upperHex(cid.bytes), bytes);
      return cid;
    },
  };
  const state = await openState(blocks.get, (await stateAfter(node, base)).value.root);
  const gateway = (await readActor(state, OWN_GATEWAY))!;
  const head = (await loadCbor(blocks.get, gateway.head)) as any[];
  const { period, checkpointed } = (await readSubnet(node, base)).value;
  const checkpoint = checkpointed && {
    commitments: (await readCheckpoint(node, checkpointed)).value.commitments,
    events: (await recorded.get('results', { height: checkpointed })).events,
  };
  await node.close();
  const checkpointAt = (height: number) => (checkpoint && height && height % period === 0 ? checkpoint : undefined);

  async function rootAfter(height: number) {
    let storage = await setSlot(blocks, head[2], UNUSED, BigInt(height + 1));
    if (checkpoint) {
      storage = await setSlot(blocks, storage, PARENT_HEIGHT, 0n);
      storage = await setSlot(blocks, storage, LAST_CHECKPOINT, BigInt(height - (height % period)));
    }
    const changed = { ...gateway, head: blocks.putCbor(head.with(2, storage)) };
    return (await writeActors(blocks, state, new Map([[gateway.id, changed]]))).bytes;
  }
  const appHashes: Uint8Array[] = [];
  async function growTo(last: number) {
    for (let height = appHashes.length; height < last; height++)
      appHashes.push(appHashOf(await rootAfter(height), checkpointAt(height)?.commitments));
  }
  await growTo(length);

  const override = (height: number) => ({ appHash: appHashes[height - 1] });
  const chain = generateChain({ ...spec, chainId: demoInfo(name).chainId, override });
  const plain = chain.source(name);
  async function get(kind: any, params: any): Promise<any> {
    if (kind === 'stateRoot') return rootAfter(params.height);
    if (kind === 'ipld') return blockOf(params.cid);
    const reply: any = await plain.get(kind, params);
    return kind === 'results' ? { ...reply, events: checkpointAt(params.height)?.events ?? [] } : reply;
  }
  return { chain, source: { name, get } as Source, growTo };
}

/** Set each `chain.tip` to move it, up to `length` or as far as `growTo` has made states. */
export async function changingPair(length: number, spec: ChainSpec) {
  const [alpha, rootNode] = [await demoNode('alpha'), await demoNode('root')];
  const root = fendermintParent(rootNode);
  const { id, height } = (await readSubnet(alpha)).value;
  const relayed = async (at: number) => !!(await readOnParent(root, id, at).catch(() => undefined))?.value.submitted;
  const firstRelayed = await firstHeight(1, (await root.newestState()).value.height, relayed);
  await Promise.all([alpha.close(), rootNode.close()]);
  return {
    subnet: await changingChain('alpha', height, length, spec),
    parent: await changingChain('root', firstRelayed! - 1, length, spec),
  };
}
