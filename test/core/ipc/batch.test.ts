import { expect, it } from 'vitest';
import { batchEventBytes, diagnoseBatch, MAX_EVENT_BYTES, SURELY_TOO_MANY } from '../../../src/core/ipc/batch.ts';
import { readQueued } from '../../../src/core/ipc/gateway.ts';
import { checksAt } from '../../../src/core/ipc/health.ts';
import { logsOf } from '../../../src/core/ipc/logs.ts';
import { readReport } from '../../../src/node/prove/finality/report.ts';
import { gatewayOf } from '../../../src/node/prove/finality/subnet.ts';
import { checkBatch } from '../../../src/node/prove/health/own.ts';
import { stateAfter } from '../../../src/node/prove/reads/state.ts';
import { TOPICS } from '../../support/finality.ts';
import { roughNode, roughRecording, roughSource } from '../../support/rough.ts';

const queuedFor = async (checkpoint: number) =>
  readQueued(gatewayOf((await stateAfter(await roughNode('gamma'), 107)).value), checkpoint, SURELY_TOO_MANY);

it('the size that follows from proven state is that of the event which the real node emitted', async () => {
  const source = await roughSource('gamma');
  const sizes: number[] = [];
  for (const height of [30, 50, 60, 70, 80, 90]) {
    const { events } = await source.get('results', { height }, new AbortController().signal);
    const log = logsOf(events).find(({ topics }) => Buffer.from(topics[0]).toString('hex').startsWith(TOPICS.batch))!;
    sizes.push(32 * log.topics.length + log.data.length);
    expect(batchEventBytes(await queuedFor(height)), `checkpoint ${height}`).toBe(sizes.at(-1));
  }
  expect(new Set(sizes).size).toBeGreaterThan(3);
});

it('six releases fit, and seven crash the subnet', async () => {
  const [release] = await queuedFor(70);
  const judge = (messages: number) =>
    diagnoseBatch({ checkpoint: 70, messages, bytes: batchEventBytes(Array(messages).fill(release)) });
  expect(judge(6)).toContain('7424 bytes of the 8192');
  expect(judge(7)).toMatchObject({ code: 'batch-too-large', title: 'The subnet will crash at block 70' });
});

it('a batch that is too large stays raised when the crash has silenced the sources', () => {
  const own = { status: { phase: 'silent', problem: { verdict: 'unavailable', reason: 'sources-silent' } } };
  const batch = { checkpoint: 70, messages: 7, bytes: 8640 };
  expect(checksAt([checkBatch({ own } as never, batch)], Infinity)).toMatchObject([{ outcome: 'raised' }]);
});

it('one call is enough, from the first word past the limit', async () => {
  const [release] = await queuedFor(70);
  const judge = (length: number) =>
    diagnoseBatch({
      checkpoint: 70,
      messages: 1,
      bytes: batchEventBytes([{ ...release, message: `0x${'00'.repeat(length)}` }]),
    });
  const room = MAX_EVENT_BYTES - batchEventBytes([release]);
  expect([typeof judge(room), typeof judge(room + 1)]).toEqual(['string', 'object']);
});

it('as many messages as are read are too many, however small', () => {
  const nobody = { subnetId: { root: 1n, route: [] }, rawAddress: { addrType: 0, payload: '0x' as const } };
  const least = {
    kind: 0,
    localNonce: 0n,
    originalNonce: 0n,
    value: 0n,
    to: nobody,
    from: nobody,
    message: '0x' as const,
  };
  expect(batchEventBytes(Array(SURELY_TOO_MANY).fill(least))).toBeGreaterThan(MAX_EVENT_BYTES);
});

it.each([
  [70, 70, 4],
  [71, 80, 0],
])('at tip %i the batch for checkpoint %i waits, with %i messages', async (tip, checkpoint, messages) => {
  const time = (await roughRecording('gamma')).timeOf(tip);
  const { batch } = await readReport({ chain: await roughNode('gamma', { now: () => time }) });
  expect(batch).toMatchObject({ checkpoint, messages });
});
