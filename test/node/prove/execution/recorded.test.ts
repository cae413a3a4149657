/** The demo's chains, whose headers real nodes signed, with transcripts in place of the actors. */
import { afterAll, describe, expect, test } from 'vitest';
import { type ActorCall, callTreeOf } from '../../../../src/core/execution/calls.ts';
import type { Source } from '../../../../src/node/client/sources/source.ts';
import { Executor } from '../../../../src/node/prove/execution/executor.ts';
import { setExecutionRunner } from '../../../../src/node/prove/execution/runner.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { type DemoName, demoNode, demoSource } from '../../../support/demo.ts';
import { transcriptOf, transcriptRunner } from '../../../support/fvm/transcripts.ts';
import { tampered } from '../../../support/sources.ts';
import { failureFrom } from '../../../support/verdicts.ts';

const alpha = transcriptOf('alpha');
const parentOn = async (sources?: Source[]) => fendermintParent(await demoNode('root', sources && { sources }));
const rootParent = await parentOn();

afterAll(() => setExecutionRunner());

test.for<[DemoName, number, number[]]>([
  ['root', 516, []],
  ['alpha', 253, [117, 136, 158, 206]],
  ['beta', 233, [90]],
])(
  'every block of %s gives its app hash and results hash',
  { timeout: 300_000 },
  async ([name, count, withResults]) => {
    const transcript = name === 'alpha' ? alpha : transcriptOf(name);
    setExecutionRunner(transcriptRunner(transcript));
    const executor = new Executor(await demoNode(name), name === 'root' ? undefined : rootParent);
    const doubts = [];
    for (const height of transcript.lines.keys()) {
      const execution = await executor.execute(height);
      expect(execution).toMatchObject({ verdict: 'verified', value: { height } });
      const { details } = execution.value;
      if (details.verdict !== 'verified') doubts.push([height, details.reason]);
    }
    expect(transcript.lines.size).toBe(count);
    // The gateway does not answer a result, so no proven state holds its hash.
    expect(doubts).toEqual(withResults.map((height) => [height, 'delivery-from-events']));
  },
);

describe('in alpha', () => {
  /** It delivers three transfers from the root. */
  const DELIVERY = 46;
  const executor = async (parent?: typeof rootParent, sources?: Source[]) => {
    setExecutionRunner(transcriptRunner(alpha));
    return new Executor(await demoNode('alpha', sources && { sources }), parent);
  };
  const flat = (call: ActorCall): ActorCall[] => [call, ...(call.calls ?? []).flatMap(flat)];

  test('a delivery is proven by the result that answers it, and shows its calls', async () => {
    const { details } = (await (await executor(rootParent)).execute(DELIVERY)).value;
    expect(details).toMatchObject({ verdict: 'verified' });
    expect(details.verdict === 'verified' && details.why.at(-1)?.check).toBe('deliveries-answered');
    const { delivered, trace, gasUsed } = details.value.transactions[0]!;
    expect(delivered?.messages).toHaveLength(3);
    const tree = callTreeOf(trace!, gasUsed);
    expect(tree).toMatchObject({ type: 'CALL', actor: 'evm', calls: [{ type: 'DELEGATECALL' }] });
    // The gateway is a diamond: its facet is another contract, and gets the same call data.
    expect(tree.calls![0]!.to).not.toBe(tree.to);
    expect(tree.calls![0]!.input).toBe(tree.input);
    expect(flat(tree).flatMap(({ logs = [] }) => logs)).toHaveLength(details.value.transactions[0]!.events.length);
  });

  test('a finality that brings nothing needs no parent', async () => {
    const { verdict, value } = await (await executor()).execute(20);
    expect([verdict, value.details.value.transactions[0]?.delivered]).toEqual([
      'verified',
      { messages: [], changes: [] },
    ]);
  });

  test('a delivery without a parent is unavailable, and no mismatch', async () => {
    expect(await failureFrom((await executor()).execute(DELIVERY))).toMatchObject({
      verdict: 'unavailable',
      reason: 'parent-events-missing',
      message: expect.stringContaining('No parent was given'),
    });
  });

  test("so is one whose parent's source leaves the event out", async () => {
    const silent = tampered(await demoSource('root'), {
      results: (results) => ({ ...results, transactions: results.transactions.map((one) => ({ ...one, events: [] })) }),
    });
    expect(await failureFrom((await executor(await parentOn([silent]))).execute(DELIVERY))).toMatchObject({
      reason: 'parent-events-missing',
      message: expect.stringContaining('counts 3 messages and 0 validator changes, but its events show 0 and 0'),
    });
  });

  test('a source that changes an end-of-block event is refuted', async () => {
    const lying = tampered(await demoSource('alpha'), {
      results: (results) => ({ ...results, events: [...results.events, ...results.events.slice(-1)] }),
    });
    const failure = await failureFrom((await executor(rootParent, [lying])).execute(20));
    expect(failure).toMatchObject({ verdict: 'refuted', reason: 'log-mismatch', source: 'alpha' });
  });

  test("without the actors' code, nothing runs", async () => {
    setExecutionRunner();
    const failure = await failureFrom(new Executor(await demoNode('alpha')).execute(20));
    expect(failure).toMatchObject({ verdict: 'unavailable', reason: 'code-missing' });
  });
});
