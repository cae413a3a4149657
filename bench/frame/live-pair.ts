/**
 * A generated subnet and its parent, whose states change in every block, and which make the next block as soon as
 * their one follower asks for the subnet's newest state. `SEXTANT_SOAK_BLOCKS` shortens a run. `SEXTANT_SOAK_STRIDE`
 * makes it cheaper: after the early figure, that many blocks come at once, and the states between go unread.
 */
import type { Source } from '../../src/node/client/sources/source.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { changingPair } from '../../test/support/changing.ts';
import { figure, MIB, mebibytes, type Row, sizeRow } from './rows.ts';

const FIRST = 50;
const STRIDE = Number(process.env.SEXTANT_SOAK_STRIDE ?? 1);
export const BLOCKS = Number(process.env.SEXTANT_SOAK_BLOCKS ?? 20_000);
export const EARLY = Math.min(2000, BLOCKS / 2);

export const flatRows = (what: string, early: number, last: number, limit: number): Row[] => [
  sizeRow(
    `${what}, after ${figure(BLOCKS)} blocks of changing state${STRIDE > 1 ? `, later ${STRIDE} at a time` : ''}`,
    last,
    limit * MIB,
  ),
  {
    what: 'The same, against earlier in the run',
    ours: mebibytes(last),
    against: `at ${figure(EARLY)} blocks ${mebibytes(early)}`,
    value: 100 * (last / early - 1),
    unit: '% more',
    atMost: 10,
  },
];

/** For the follower's process or page. It drops the rest between two reports, and leaves every deadline alone. */
export const WITHOUT_RESTS = `{
  const wait = setTimeout;
  globalThis.setTimeout = (then, ms, ...rest) => wait(then, ms === 250 ? 0 : ms, ...rest);
}`;

export async function livePair() {
  const pair = await changingPair(FIRST, { height: FIRST, validators: 4 });
  const began = Date.now();
  const times = Array.from({ length: FIRST + 1 }, (_, height) => began - 1000 * (FIRST - height));
  const sides = [pair.subnet, pair.parent].map(({ chain, source: { name, get }, growTo }) => {
    chain.timeOf = (height) => times[height];
    const listeners: ((height: number) => void)[] = [];
    let read = Promise.withResolvers<void>();
    const source: Source = {
      name,
      get(kind, params: any) {
        if (kind === 'stateRoot' && params.height === chain.tip - 1) read.resolve();
        return get(kind, params);
      },
      watchHeads: (announce) => void listeners.push(announce),
    };
    function moveTo(height: number) {
      read = Promise.withResolvers();
      chain.tip = height;
      for (const announce of listeners) announce(height);
    }
    return { source, trust: formatTrust(chain.trust(2)), growTo, moveTo, read: () => read.promise };
  });
  async function runTo(last: number) {
    while (times.length <= last) {
      const height = Math.min(last, times.length + (times.length > EARLY ? STRIDE - 1 : 0));
      await Promise.all([...sides.map(({ growTo }) => growTo(height)), sides[0].read()]);
      while (times.length <= height) times.push(Math.max(Date.now(), times.at(-1)! + 1));
      for (const { moveTo } of sides.toReversed()) moveTo(height);
    }
  }
  return { subnet: sides[0], parent: sides[1], runTo };
}
