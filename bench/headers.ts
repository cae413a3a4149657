import type { Page } from '@playwright/test';
import { lacksGo } from '../test/peers/go.ts';
import { type Call, inBrowser, mainThreadTasks } from './frame/browser.ts';
import { chainOf, fileOf } from './frame/chains.ts';
import { bestReported, figure, perSecond, type Row, skipped } from './frame/rows.ts';
import { startGoLight } from './peers/go-light.ts';

const WIDE = 1024;

async function againstGo(
  call: Call,
  validators: number,
  count: number,
  goCount: number,
  atLeast: number,
): Promise<Row> {
  const what = `Sequential headers, one thread, ${validators} validators`;
  if (lacksGo('the comparison with CometBFT')) return skipped(what, 'Go is not installed');
  const go = startGoLight(chainOf(validators, goCount));
  const [ours, peer] = await bestReported(12, () => call('sync', `${validators}.chain`, count, 0), go.verify);
  go.close();
  const value = peer / goCount / (ours / count);
  return { what, ours: perSecond(count, ours), against: `Go light ${perSecond(goCount, peer)}`, value, atLeast };
}

async function twoWorkers(call: Call, validators: number, count: number): Promise<Row> {
  const using = (workers: number) => () => call('sync', `${validators}.chain`, count, workers);
  const [two, one] = await bestReported(10, using(2), using(1));
  return {
    what: `Sequential headers, two workers, ${validators} validators`,
    ours: perSecond(count, two),
    against: `one worker ${perSecond(count, one)}`,
    value: one / two,
    atLeast: 1.6,
  };
}

/** Judged by processor time: with fewer cores than threads, a short task can be made to wait. */
async function longTasks(call: Call, page: Page): Promise<Row> {
  const tasks = await mainThreadTasks(page, () => call('catchUp', '100.chain', WIDE));
  const longest = (kind: 'cpuMs' | 'clockMs') => figure(Math.max(...tasks.map((task) => task[kind])));
  return {
    what: 'Main-thread tasks over 50 ms in catch-up',
    ours: `longest ${longest('cpuMs')} ms of work, ${longest('clockMs')} ms by the clock`,
    value: tasks.filter(({ cpuMs }) => cpuMs > 50).length,
    unit: '',
    atMost: 0,
  };
}

export default () =>
  inBrowser(
    new URL('page/headers.ts', import.meta.url),
    { '4.chain': fileOf(4, 4096), '100.chain': fileOf(100, WIDE) },
    async (call, page) => {
      const cold = await longTasks(call, page);
      return [
        await againstGo(call, 4, 2048, 256, 7),
        await againstGo(call, 100, 128, 16, 10),
        await twoWorkers(call, 4, 4096),
        await twoWorkers(call, 100, 512),
        cold,
      ];
    },
  );
