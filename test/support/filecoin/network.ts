/**
 * The recorded subnet alpha under a simulated Filecoin, at Filecoin's pace. Its blocks are signed anew,
 * so that each `TopDownExec`, the newest state and the one in which the deposits arrive name tipsets in place of the root chain's blocks.
 */
import { CID } from 'multiformats/cid';
import { bigIntToBytes, bytesToBigInt } from '../../../src/core/bytes.ts';
import { nanosFromMs } from '../../../src/core/cometbft/time.ts';
import { formatF3Trust } from '../../../src/core/filecoin/f3/presets.ts';
import { tipsetHash } from '../../../src/core/filecoin/header.ts';
import { readEvm, readSlot } from '../../../src/core/fvm/evm.ts';
import { SolidityStorage } from '../../../src/core/fvm/solidity.ts';
import { openState, readActor } from '../../../src/core/fvm/state.ts';
import { appHashOf } from '../../../src/core/ipc/app-hash.ts';
import { decodeChainMessage, encodeChainMessage } from '../../../src/core/ipc/chain-message.ts';
import { OWN_GATEWAY, readFinalHash } from '../../../src/core/ipc/gateway.ts';
import { cidOf } from '../../../src/core/ipld.ts';
import type { Source } from '../../../src/node/client/sources/source.ts';
import { formatTrust } from '../../../src/node/client/trust.ts';
import { demoInfo, demoRecording, demoSource } from '../demo.ts';
import { generateChain, START_TIME } from '../generator.ts';
import { simulateFilecoin } from './simulated.ts';

const EPOCH_MS = 30_000;
const DEPOSITS_ARRIVE = 46;

export const SCENES = {
  /** All moves. Funds came down in epoch 180, about an hour before the head. */
  healthy: { to: 133, f3Trails: 0, idle: 0 },
  /** The last certificate is an hour and a half old. */
  'f3-stalled': { to: 133, f3Trails: 180, idle: 0 },
  /** Top-down finality has stood for three days, while the relayer and F3 go on. */
  stuck: { to: 109, f3Trails: 0, idle: 8640 },
};

/** Replaces the hash that a state holds for a parent block, and hashes the blocks above it anew. */
async function withFinalHash(source: Source, root: Uint8Array, epoch: number, hash: Uint8Array) {
  const path = new Map<string, { cid: CID; bytes: Uint8Array }>();
  const state = await openState(async (cid) => {
    const bytes = await source.get('ipld', { cid: cid.bytes });
    path.set(`${cid}`, { cid, bytes });
    return bytes;
  }, CID.decode(root));
  const gateway = await readEvm(state, await readActor(state, OWN_GATEWAY));
  const storage = new SolidityStorage((slots) => Promise.all(slots.map((slot) => readSlot(state, gateway, slot))));
  const word = (bytes: Uint8Array) => bigIntToBytes(bytesToBigInt(bytes));
  const blocks = new Map<string, Uint8Array>();
  let [before, after] = [word(await readFinalHash(storage, epoch)), word(hash)];
  if (before.length !== after.length) throw new Error('A hash starts with a zero byte: choose another height.');
  for (const { cid, bytes } of [...path.values()].reverse()) {
    const at = Buffer.from(bytes).indexOf(before);
    if (at < 0) continue;
    const changed = Uint8Array.from(bytes);
    changed.set(after, at);
    [before, after] = [cid.bytes, cidOf(changed, cid.code).bytes];
    blocks.set(`${after}`, changed);
  }
  return { root: after, blocks };
}

export async function filecoinNetwork(scene: keyof typeof SCENES) {
  const { to, f3Trails, idle } = SCENES[scene];
  const [alpha, root] = await Promise.all([demoRecording('alpha'), demoRecording('root')]);
  const recorded = await demoSource('alpha', () => alpha.timeOf(to));
  const transactionsAt = (height: number) => alpha.transcript.find('transactions', { height })!;
  const namedUpTo = (last: number) =>
    Array.from({ length: last }, (_, i) => transactionsAt(i + 1).map(decodeChainMessage))
      .flat()
      .flatMap((message) => (message.kind === 'top-down' ? [message.height] : []));
  const anchor = namedUpTo(to - 1).at(-1)!;
  const last = root.heightAt(alpha.timeOf(to));
  const timeOf = (epoch: number) => START_TIME + epoch * EPOCH_MS;
  const simulation = await simulateFilecoin({
    from: 2,
    to: last,
    named: [...namedUpTo(to), last],
    gap: { after: anchor, epochs: idle },
    firstCertified: last + idle - f3Trails - 43,
    lastCertified: last + idle - f3Trails - 4,
    timeOf,
  });
  const hashOf = (epoch: number) => tipsetHash(simulation.tipsets.find((tipset) => tipset.epoch === epoch)!.key);
  // The parent holds the app hashes of checkpoints, which therefore stay. Others change where they are read.
  const changed = new Map<number, Awaited<ReturnType<typeof withFinalHash>>>();
  for (const height of [DEPOSITS_ARRIVE, to - 1]) {
    const epoch = namedUpTo(height).at(-1)!;
    changed.set(
      height,
      await withFinalHash(recorded, await recorded.get('stateRoot', { height }), epoch, hashOf(epoch)),
    );
  }
  const blocks = new Map([...changed.values()].flatMap((state) => [...state.blocks]));

  function subnetTimeOf(height: number) {
    const time = Math.max(alpha.timeOf(height), root.timeOf(2));
    const below = root.heightAt(time);
    const part = (time - root.timeOf(below)) / (root.timeOf(below + 1) - root.timeOf(below));
    return Math.round(timeOf(simulation.epochOf(below) + part));
  }
  const chain = generateChain({
    height: to,
    chainId: alpha.chainId,
    transactions: (height) =>
      transactionsAt(height).map((bytes) => {
        const message = decodeChainMessage(bytes);
        return message.kind === 'top-down'
          ? encodeChainMessage({ ...message, blockHash: hashOf(message.height) })
          : bytes;
      }),
    override(height) {
      const { appHash, lastResultsHash, appVersion } = alpha.header(height);
      const time = nanosFromMs(subnetTimeOf(height));
      return {
        appHash: changed.has(height - 1) ? appHashOf(changed.get(height - 1)!.root) : appHash,
        lastResultsHash,
        appVersion,
        time,
      };
    },
  });
  const signed = chain.source('alpha');
  const subnet: Source = {
    name: 'alpha',
    async get(kind, params: any): Promise<any> {
      if (['status', 'signedHeaders', 'headers', 'validators', 'transactions'].includes(kind))
        return signed.get(kind, params);
      if (kind === 'stateRoot' && changed.has(params.height)) return changed.get(params.height)!.root;
      return (kind === 'ipld' && blocks.get(`${params.cid}`)) || recorded.get(kind, params);
    },
  };
  const now = subnetTimeOf(to) + 1000;
  return {
    simulation,
    subnet,
    /** The epoch that the subnet's newest state has as final. */
    anchor,
    head: simulation.tipsets.at(-1)!.epoch,
    subnetId: demoInfo('alpha').subnetId as string,
    trust: chain.trust(to - 10),
    now,
    /** As flags and links spell them. */
    text: {
      trust: formatTrust(chain.trust(to - 10)),
      f3: formatF3Trust(simulation.trust),
      now: new Date(now).toISOString(),
    },
  };
}
