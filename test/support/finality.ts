import { readFileSync } from 'node:fs';
import type { SubnetId } from '../../src/core/ipc/subnet-id.ts';
import { parseSubnetId } from '../../src/core/ipc/subnet-id.ts';
import type { Parent } from '../../src/node/client/parent.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { fendermintParent } from '../../src/node/prove/finality/fendermint-parent.ts';
import type { Ladder } from '../../src/node/prove/finality/ladder.ts';
import { trustFromParent } from '../../src/node/prove/finality/tree.ts';
import { type DemoName, demoInfo, demoNode, demoRecording, demoSource, testChecker } from './demo.ts';
import { tampered } from './sources.ts';

type Changes = Parameters<typeof tampered>[1];

export const idOf = (name: DemoName) => parseSubnetId(demoInfo(name).subnetId);

/** A node of a recorded chain whose only source passes its answers through `changes`. */
export const lyingNode = async (name: DemoName, changes: Changes) =>
  demoNode(name, { sources: [tampered(await demoSource(name), changes)] });

/** A subnet and the root, as they were when block `height` was the subnet's newest. `moveTo` goes on from there. */
export async function pairAt(name: DemoName, height: number) {
  const recording = await demoRecording(name);
  let time = recording.timeOf(height);
  const [chain, root] = await Promise.all([name, 'root' as const].map((one) => demoNode(one, { now: () => time })));
  async function moveTo(next: number) {
    time = recording.timeOf(next);
    await Promise.all([chain.refresh(), root.refresh()]);
  }
  await moveTo(height);
  return { chain, root, parent: fendermintParent(root), moveTo };
}

/** Each rung as its name, its verdict and its height. */
export const briefly = ({ rungs }: Ladder) =>
  rungs.map(
    (rung) =>
      `${rung.name} ${rung.state === 'waiting' ? 'waiting' : rung.evidence.verdict}${'height' in rung ? ` ${rung.height}` : ''}`,
  );

export const trustFromSources = (parent: Parent, id: SubnetId, [source]: readonly Source[]) =>
  trustFromParent(parent, id, async () => ({
    checker: testChecker,
    ask: (work) => work(source.get, () => source.name),
  }));

/** A parent of another network, as its own trust root would prove it: the same but for the words that `change` replaces. */
export function alteredParent(parent: Parent, change: (word: bigint, slot: bigint, height: number) => bigint): Parent {
  const altered = async (reading: ReturnType<Parent['newestState']>) => {
    const state = await reading;
    const { height } = state.value;
    const storage = async (contract: Uint8Array, slots: readonly bigint[]) =>
      (await state.value.storage(contract, slots)).map((word, i) => change(word, slots[i], height));
    return { ...state, value: { height, storage } };
  };
  return {
    ...parent,
    newestState: () => altered(parent.newestState()),
    stateAfter: (height) => altered(parent.stateAfter(height)),
  };
}

/** The same events, with `change` applied to the hex data of each EVM log whose first topic starts with `topic`. */
export const withData = <E extends { attributes: readonly { key: string; value: string }[] }>(
  events: readonly E[],
  topic: string,
  change: (hex: string) => string,
) =>
  events.map((event) =>
    event.attributes.some(({ key, value }) => key === 't1' && value.startsWith(topic))
      ? {
          ...event,
          attributes: event.attributes.map((one) => (one.key === 'd' ? { ...one, value: change(one.value) } : one)),
        }
      : event,
  );

/** Hex data with its 32-byte word at `index` replaced. */
export const withWord = (hex: string, index: number, change: (word: bigint) => bigint) =>
  hex.slice(0, 64 * index) +
  change(BigInt(`0x${hex.slice(64 * index, 64 * index + 64)}`))
    .toString(16)
    .padStart(64, '0') +
  hex.slice(64 * index + 64);

export const TOPICS = { breakdown: 'e85d9148', batch: '6f0abeed', activity: 'f7531529' };

/** The cross-subnet transactions of the recording, and where each really ended. */
export const JOURNEYS = JSON.parse(readFileSync(new URL('./journeys.json', import.meta.url), 'utf8'));
