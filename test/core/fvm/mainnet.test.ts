import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { CID } from 'multiformats/cid';
import { describe, expect, test } from 'vitest';
import { ethHex, parseHex } from '../../../src/core/bytes.ts';
import { amtGet, openAmt } from '../../../src/core/fvm/amt.ts';
import { loadCbor } from '../../../src/core/fvm/blocks.ts';
import { decodeEvmState } from '../../../src/core/fvm/evm.ts';
import { kamtDiff, kamtEntries, kamtGet } from '../../../src/core/fvm/kamt.ts';
import { type Actor, openState, readActor, readActorById } from '../../../src/core/fvm/state.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';
import { failureFrom } from '../../support/verdicts.ts';
import { all, Blocks } from './support.ts';

const DIR = 'data/filecoin/chain/state';
const car = (name: string) => Blocks.fromCar(readFileSync(sharedPath(`${DIR}/${name}`)));
const plain = (actor?: Actor) => ({
  code: `${actor?.code}`,
  head: `${actor?.head}`,
  nonce: Number(actor?.nonce),
  balance: `${actor?.balance}`,
  delegated: actor?.delegated ? ethHex(actor.delegated).slice(2) : null,
});

describe.skipIf(lacksShared(DIR))('Filecoin state', () => {
  test('mainnet actors are found, proven absent, or unavailable off the known paths', async () => {
    const blocks = car('mainnet-2026.car');
    for (const { stateRoot, actors, absent } of sharedJson(`${DIR}/mainnet-2026.json`)) {
      const state = await openState(blocks.get, CID.parse(stateRoot));
      for (const [id, actor] of Object.entries(actors)) {
        expect(plain(await readActorById(state, BigInt(id)))).toEqual(actor);
      }
      for (const id of absent) expect(await readActorById(state, BigInt(id))).toBeUndefined();
      for (const id of [2n, 3n, 4n, 1001n]) {
        expect((await failureFrom(readActorById(state, id))).reason).toBe('ipld-block-missing');
      }
    }
  });

  test('senders of mainnet messages resolve through the init actor, and a deal is found in its AMT', async () => {
    for (const known of sharedJson(`${DIR}/mainnet-messages/derived.json`)) {
      const vector = sharedJson(`${DIR}/mainnet-messages/${known.file}`);
      const { get } = Blocks.fromCar(gunzipSync(Buffer.from(vector.car, 'base64')));
      for (const [side, expected] of [
        [vector.preconditions, known.before],
        [vector.postconditions, known.after],
      ]) {
        const state = await openState(get, CID.parse(side.state_tree.root_cid['/']));
        const actor = await readActor(state, parseHex(known.from));
        expect(actor?.id).toBe(BigInt(known.fromId));
        expect(plain(actor)).toEqual(expected);
      }
      if (!known.amtLookup) continue;
      const amt = await openAmt(get, CID.parse(known.amtLookup.root));
      const deal: any = await amtGet(amt, BigInt(known.amtLookup.index));
      expect(`${deal[0]}`).toBe(known.amtLookup.pieceCid);
      expect(await amtGet(amt, 2n ** 30n)).toBeUndefined();
    }
  });

  test('contract storages give every slot, by lookup, by iteration and by diff', async () => {
    const { get } = car('evm-storage.car');
    let previous: { root?: CID; slots: Map<bigint, bigint> } = { slots: new Map() };
    for (const known of sharedJson(`${DIR}/evm-storage.json`)) {
      const root = decodeEvmState(await loadCbor(get, CID.parse(known.actorHead))).storage;
      expect(`${root}`).toBe(known.storageRoot);
      const slots = new Map((await all(kamtEntries(get, root))).map(({ slot, value }) => [slot, value]));
      for (const [slot, value] of Object.entries<string>(known.slots)) {
        expect(await kamtGet(get, root, BigInt(slot))).toBe(BigInt(value));
        expect(slots.get(BigInt(slot)) ?? 0n).toBe(BigInt(value));
      }
      const expected = [...new Set([...previous.slots.keys(), ...slots.keys()])]
        .sort((a, b) => (a < b ? -1 : 1))
        .map((slot) => ({ slot, before: previous.slots.get(slot) ?? 0n, after: slots.get(slot) ?? 0n }))
        .filter(({ before, after }) => before !== after);
      expect(await all(kamtDiff(get, previous.root, root))).toEqual(expected);
      previous = { root, slots };
    }
  });
});
