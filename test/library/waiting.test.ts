import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WaitError } from '../../src/index.ts';
import { alarmIn, delivered } from '../../src/node/prove/claims/goals.ts';
import { sextant } from '../support/cli.ts';
import { clientOf, livePair, scratchFolder } from '../support/client.ts';
import { JOURNEYS } from '../support/finality.ts';
import { ROUGH_NOW, roughInfo, roughRpc } from '../support/rough.ts';
import { roughMessage } from '../support/tracker.ts';

vi.setConfig({ testTimeout: 60_000 });

/** Sent in alpha's block 51, and one that the recording leaves on its way. */
const [PAID, STRANDED] = [JOURNEYS[4].hash, JOURNEYS[13].hash];
const interval = '1ms';
const soon = { timeout: 50_000 };

async function roughPair() {
  const [gamma, root] = [await roughRpc('gamma'), await roughRpc('root')];
  onTestFinished(() => void [gamma.close(), root.close()]);
  const parent = { rpc: root.url, trust: roughInfo('root').trust };
  const options = { rpc: gamma.url, trust: roughInfo('gamma').trust, parent, now: () => Date.parse(ROUGH_NOW) };
  const flags = [`--rpc=${gamma.url}`, `--trust=${options.trust}`, `--now=${ROUGH_NOW}`];
  return { options, flags: [...flags, `--parent-rpc=${root.url}`, `--parent-trust=${parent.trust}`] };
}

describe('waitFor', () => {
  it('follows a withdrawal from before it is known to its payment', async () => {
    const { options, moveTo } = await livePair(48);
    const [seen, steps]: [unknown[], number[]] = [[], [55, 120]];
    const paid = await clientOf(options).waitFor(
      { message: PAID },
      {
        interval,
        onUpdate(result) {
          seen.push(result.verdict === 'verified' ? result.messages[0].state : result.reason);
          moveTo(steps.shift() ?? 120);
        },
      },
    );
    expect(seen).toEqual(['not-found', 'travelling', 'done']);
    expect(paid).toMatchObject({ verdict: 'verified', messages: [{ outcome: 'ok', transaction: PAID }] });
  });

  it('waits for a block to reach each rung, and for no more', async () => {
    const { options, moveTo } = await livePair(48);
    const client = clientOf(options);
    const steps = [55, 61];
    const made = await client.waitFor(
      { height: 51, rung: 'checkpointed' },
      { interval, onUpdate: () => moveTo(steps.shift() ?? 61) },
    );
    expect([steps, made.checkpoint, made.rungs.map(({ rung }) => rung)]).toEqual([
      [],
      60,
      ['committed', 'checkpointed'],
    ]);
    const states: unknown[] = [];
    const onUpdate = ({ rungs }: any) => void [states.push(rungs.at(-1).state), moveTo(120)];
    const final = await client.waitFor({ height: 51 }, { interval, onUpdate });
    expect(states).toEqual(['waiting', 'reached']);
    expect(final.rungs.at(-1)).toMatchObject({ rung: 'parent-final', verdict: 'verified' });
    await expect(clientOf({ ...options, parent: undefined }).waitFor({ height: 51 })).rejects.toMatchObject({
      reason: 'no-parent',
    });
  });

  it('rejects for a failure, whether or not it is refunded', async () => {
    const client = clientOf((await roughPair()).options);
    for (const [what, refund] of [
      ['deposit of 17', 'unpaid'],
      ['call down with 40', 'paid'],
    ]) {
      const error = await client.waitFor({ message: roughMessage(what).tx }).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(WaitError);
      expect(error).toMatchObject({ reason: 'message-failed', result: { messages: [{ refund }] } });
    }
  });

  it('ends when its time is up, its signal aborts, or the client closes', async () => {
    const client = clientOf((await livePair()).options);
    const wait = (options: object) => client.waitFor({ message: STRANDED }, options);
    await expect(wait({ timeout: '20ms' })).rejects.toMatchObject({ reason: 'wait-timeout' });
    await expect(wait({ signal: AbortSignal.abort() })).rejects.toMatchObject({ reason: 'cancelled' });
    await expect(wait({ onUpdate: client.close })).rejects.toMatchObject({
      reason: 'cancelled',
      result: { messages: [{ state: 'travelling' }] },
    });
  });

  it('takes no success from hearsay, from a block that is not final, from a short list, or from one of two messages', () => {
    const hops = (final: string) => [
      { hop: 'executed', state: 'reached' },
      { hop: 'parent-final', state: final },
      { hop: 'answered', state: 'reached' },
    ];
    const ok = { state: 'done', outcome: 'ok', outcomeVerdict: 'verified', hops: hops('reached') };
    const judge = (messages: object[], rest = {}, missing?: string[]) =>
      delivered({ verdict: 'verified', value: { messages, missing }, ...rest } as any);
    expect(judge([ok])).toBe('met');
    const hearsay = { verdict: 'unverified', reason: 'outcome-from-event' };
    expect(judge([{ ...ok, outcomeVerdict: 'unverified' }], hearsay)).toMatchObject(hearsay);
    expect(judge([])).toBe('not yet');
    expect(judge([{ ...ok, hops: hops('waiting') }])).toBe('not yet');
    expect(judge([ok, { state: 'travelling', hops: [] }])).toBe('not yet');
    expect(judge([ok], { verdict: 'unverified', reason: 'messages-missing' }, ['block 5'])).toBe('not yet');
    expect(judge([ok], { verdict: 'refuted', reason: 'message-event-forged' })).toMatchObject({ verdict: 'refuted' });
  });
});

it('tells changes of finality and of checks, and that nothing is known once the source is gone', async () => {
  const { options, moveTo, alpha } = await livePair(120);
  const client = clientOf(options);
  const [results, relayer]: any[][] = [[], []];
  const stop = client.watchFinality((result) => results.push(result), { interval: '50ms' });
  client.watchChecks(({ code, outcome }) => code === 'relayer-stopped' && relayer.push(outcome), { interval: '50ms' });
  await expect.poll(() => [results.length, relayer.length], soon).toEqual([1, 1]);
  moveTo(264);
  await expect.poll(() => [results.at(-1).committed, relayer.at(-1)], soon).toEqual([264, 'raised']);
  expect(results[0]).toMatchObject({ verdict: 'verified', committed: 120 });
  stop();
  const told = results.length;
  alpha.close();
  await expect.poll(() => relayer.at(-1), soon).toBe('unknown');
  expect([relayer[0], results.length]).toEqual(['clear', told]);
});

describe('message --wait', () => {
  it('exits with 0 for a payment, whose evidence it saves, and with 3 when the time is up', async () => {
    const { flags, parentFlags, options } = await livePair();
    const wait = (...args: string[]) => sextant('message', ...args, '--wait', '--json', ...flags(), ...parentFlags);
    const file = join(scratchFolder(), 'paid');
    const paid = await wait(PAID, '--export', file);
    expect([paid.code, paid.json.messages[0].outcome]).toEqual([0, 'ok']);
    const roots = ['--trust', options.trust, ...parentFlags.slice(2), ...flags().slice(-2)];
    expect((await sextant('check', file, ...roots, '--json')).json).toEqual(paid.json);
    const late = await wait(STRANDED, '--timeout', '1s');
    expect([late.code, late.stdout + late.stderr]).toEqual([3, expect.stringContaining('wait-timeout')]);
    expect((await sextant('message', PAID, '--timeout=1s')).stderr).toContain('--timeout needs --wait');
  });

  it('exits with 4 for a proven failure', async () => {
    const { code, stderr } = await sextant(
      'message',
      roughMessage('deposit of 17').tx,
      '--wait',
      ...(await roughPair()).flags,
    );
    expect([code, stderr]).toEqual([4, expect.stringMatching(/message-failed: .*was not paid back/)]);
  });
});

describe('finality --fail-on-alarm', () => {
  it.each([
    [120, 0, ''],
    [264, 4, 'alarm-raised: Raised: relayer-stopped'],
  ])('at block %i exits with %i', async (height, code, text) => {
    const { flags, parentFlags } = await livePair(height);
    const run = await sextant('finality', '--fail-on-alarm', '--json', ...flags(), ...parentFlags);
    expect([run.code, run.json.verdict, run.stderr]).toEqual([code, 'verified', expect.stringContaining(text)]);
  });

  it('takes neither an unknown check for health, nor an unproven alarm for a proven one', () => {
    const judge = (...checks: object[]) => alarmIn({ checkDetails: { ...checks } } as any);
    expect(judge({ outcome: 'clear' }, { outcome: 'raised', severity: 'warning' })).toBeUndefined();
    expect(judge({ outcome: 'unknown' })).toMatchObject({ verdict: 'unavailable', reason: 'check-unknown' });
    expect(judge({ outcome: 'raised', severity: 'alarm', reason: 'not-found' }, { outcome: 'unknown' })).toMatchObject({
      verdict: 'unverified',
      reason: 'alarm-raised',
    });
  });
});
