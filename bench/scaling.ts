import { type Call, inBrowser } from './frame/browser.ts';
import { fileOf } from './frame/chains.ts';
import { bestReported, figure, type Row } from './frame/rows.ts';

const LONG = 100_000;

async function scaling(call: Call): Promise<Row> {
  // Ten short runs are summed, because the best of short runs would dodge noise that a long one cannot.
  const tenShort = async () => {
    let sum = 0;
    for (let i = 0; i < 10; i++) sum += await call('sync', '4.chain', LONG / 10, 2);
    return sum;
  };
  const [long, short] = await bestReported(2, () => call('sync', '4.chain', LONG, 2), tenShort);
  const against = `ten times 10,000 ${figure(short / 1000)} s`;
  return {
    what: 'Time for 100,000 headers',
    ours: `${figure(long / 1000)} s`,
    against,
    value: long / short,
    atMost: 1.15,
  };
}

export default () =>
  inBrowser(new URL('page/headers.ts', import.meta.url), { '4.chain': fileOf(4, LONG) }, async (call) => [
    await scaling(call),
  ]);
