import { expect, onTestFinished, test, vi } from 'vitest';
import { parseAddress } from '../../../../src/core/fvm/address.ts';
import { refuted } from '../../../../src/core/verdict.ts';
import { LightNode } from '../../../../src/node/client/light-node.ts';
import { realTimer } from '../../../../src/node/platform/clock.ts';
import { historyClaim } from '../../../../src/node/prove/claims/history.ts';
import { readProfile } from '../../../../src/node/prove/explorer/accounts.ts';
import { HistoryScan } from '../../../../src/node/prove/money/history.ts';
import { testChecker } from '../../../support/demo.ts';
import { bridgeOf, closing } from '../../../support/p2p/support.ts';
import { countRoundTrips } from '../../../support/round-trips.ts';
import { HOLDER, readFirstPage, transferChain } from '../../../support/transfers.ts';

/** The holder has a transfer in each of the blocks 4, 8, … 120. */
const { chain, source } = await transferChain({ blocks: 120, perBlock: 2, every: 4 });
const every = (step: number, from: number, to: number) =>
  Array.from({ length: (from - to) / step + 1 }, (_, i) => from - i * step);

function open(hints: number[], answer = (_kind: string, _params: any): unknown => undefined) {
  const asked: string[] = [];
  const get: any = async (kind, params) => {
    asked.push(kind);
    if (kind === 'findByAddress') return hints.map((height) => ({ height, index: 0 }));
    return answer(kind, params) ?? source.get(kind, params);
  };
  const sources = [{ name: 'indexed', get }];
  const node = closing(new LightNode({ trust: chain.trust(1), checker: testChecker, now: chain.now, sources }));
  const context: any = { chain: async () => node, parentIfAny: async () => undefined };
  const history = (args: object) => historyClaim.prove(context, { address: HOLDER.address, ...args });
  return { node, history, count: (kind: string) => asked.filter((one) => one === kind).length };
}

test.each([
  ['whole', every(4, 120, 4)],
  ['missing', []],
  ['with gaps', every(12, 120, 12)],
  ['made up', every(2, 119, 1)],
])('a page holds the newest entries and says where it ends, with an index that is %s', async (_, hints) => {
  const { verdict, value } = await open(hints).history({ scan: '6', limit: '5' });
  expect([verdict, value.entries.map(({ height }) => height)]).toEqual(['verified', every(4, 120, 104)]);
  expect(value.completeness).toMatchObject({ listedFrom: 104, since: 103, readFrom: 116, sent: 3, remainder: '0' });
  expect(historyClaim.describe(value).join('\n')).toMatch(
    new RegExp(
      `ends at block 104, and there may be older.*${hints.length ? "A source's index" : 'No index'}.*--height 103`,
      's',
    ),
  );
});

test('a page reads no more than it lists, replays no plain transfer, and the next builds on it', async () => {
  const { node, count } = open(every(4, 120, 4));
  const replays: unknown[] = [];
  node.events.on('replay.finished', (event) => replays.push(event));
  const scan = new HistoryScan(node, (await readProfile(node, parseAddress(HOLDER.address))).value);
  await scan.read(121, { blocks: 6, limit: 5 });
  expect([count('transactions'), replays]).toEqual([6 + 3, []]);
  const { verdict, value } = await scan.read(121, { blocks: 6, limit: 100 });
  expect([verdict, value.entries.length, count('transactions')]).toEqual(['verified', 30, 6 + 28]);
  expect(value.completeness).toMatchObject({ listedFrom: 1, since: 1 });
});

test('a lie in a block that only an index names is not passed over', async () => {
  const lie = () => Promise.reject(refuted('data-hash-mismatch', 'It is another block.'));
  const { history } = open([51], (kind, { height }) => (kind === 'transactions' && height === 51 ? lie() : undefined));
  expect((await history({ scan: '1', height: '52' })).verdict).toBe('refuted');
  await expect(history({ limit: '2001' })).rejects.toThrow('At most 2000 entries');
});

test("an account's first page takes two round trips through a bridge", async () => {
  const { url } = await bridgeOf(source);
  await readFirstPage(chain, url);
  // On a slow machine the proof's word on the tip would lapse, and be asked for again.
  const frozen = vi.spyOn(realTimer, 'elapsed').mockReturnValue(realTimer.elapsed());
  onTestFinished(() => frozen.mockRestore());
  const { value, trips } = await countRoundTrips(() => readFirstPage(chain, url));
  expect([value.verdict, value.value.entries.length, trips.length]).toEqual(['verified', 25, 2]);
});
