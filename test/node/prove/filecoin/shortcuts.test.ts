/** What saves round trips under Filecoin changes no answer. */
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parseHex } from '../../../../src/core/bytes.ts';
import { fromEthAddress, idAddress } from '../../../../src/core/fvm/address.ts';
import { openState, readActor } from '../../../../src/core/fvm/state.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { lotusRpc } from '../../../../src/node/client/filecoin/lotus-source.ts';
import { ActorIds } from '../../../../src/node/prove/filecoin/contracts.ts';
import { Habits } from '../../../../src/node/prove/filecoin/habits.ts';
import { serveMethods } from '../../../support/filecoin/lotus-server.ts';
import { simulateFilecoin } from '../../../support/filecoin/simulated.ts';
import { reasonOf } from '../../../support/verdicts.ts';

const GATEWAY = fromEthAddress(parseHex('0x77aa40b105843728088c0132e43fc44348881da8'));

describe("a source's word for an actor's ID", async () => {
  const { source, states } = await simulateFilecoin({ from: 200, to: 201 });
  const state = await openState(source.block, states.get(200)!);
  const gateway = (await readActor(state, GATEWAY))!;

  test.each<[string, () => Promise<bigint>]>([
    ['is true', async () => gateway.id],
    ['names another contract', async () => gateway.id + 1n],
    ['names an actor without such an address', async () => 1n],
    ['names no actor', async () => 2n ** 60n],
    ['does not come', () => Promise.reject(unavailable('request-unsupported', 'Not offered.'))],
  ])('leads to the same actor where it %s', async (_, hint) => {
    const ask = vi.fn(hint);
    const ids = new ActorIds(ask);
    expect([await ids.actor(state, GATEWAY), await ids.actor(state, GATEWAY)]).toEqual([gateway, gateway]);
    expect(ask).toHaveBeenCalledTimes(1);
    expect(await ids.actor(state, fromEthAddress(new Uint8Array(20).fill(7)))).toBeUndefined();
  });
});

test('a reading that begins as an earlier one did has its later slots fetched at once, and gets its own words', async () => {
  const habits = new Habits();
  const [actor, other] = [idAddress(1), idAddress(2)];
  const storage = vi.fn(async (_, slots: readonly bigint[]) => {
    if (slots[0] === 7n && storage.mock.calls.length === 1) throw new Error('Only a guess failed.');
    return slots.map((slot) => slot * 2n);
  });
  const first = habits.ahead(storage);
  for (const slots of [[1n], [7n, 8n], Array(100).fill(9n)]) await first(actor, slots);
  storage.mockClear();
  expect(await habits.ahead(storage)(actor, [1n])).toEqual([2n]);
  expect(await habits.ahead(storage)(other, [1n])).toEqual([2n]);
  expect(storage.mock.calls).toEqual([
    [actor, [7n, 8n]],
    [actor, [1n]],
    [other, [1n]],
  ]);
});

test.each([
  ['eth_getLogs', 'tipset height in future', 'height-not-reached'],
  ['eth_getLogs', 'events for the requested block are not yet available', 'height-not-reached'],
  ['Filecoin.X', 'looking for tipset with height greater than start point, req: 9, head: 8', 'height-not-reached'],
  ['Filecoin.F3X', 'cannot return future power table for instance 9 > 8', 'height-not-reached'],
  ['Filecoin.F3X', 'cannot return a power table before the first instance: 4', 'not-found'],
  ['Filecoin.F3X', 'f3 is disabled', 'request-unsupported'],
  ['eth_getLogs', 'chain indexer is disabled; please enable the ChainIndexer', 'request-unsupported'],
  // Were this unsupported, the latest block would count as final.
  ['eth_getBlockByNumber', 'f3 is disabled', 'source-error'],
])("Lotus's error for %s, '%s', is %s", async (method, text, reason) => {
  const server = await serveMethods({ [method]: () => Promise.reject(new Error(text)) });
  onTestFinished(async () => void (await server.close()));
  expect(await reasonOf(lotusRpc(server.url).callOnce(method, [], String))).toBe(reason);
});
