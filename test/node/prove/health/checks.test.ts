import { describe, expect, it } from 'vitest';
import { checksAt } from '../../../../src/core/ipc/health.ts';
import { unproven } from '../../../../src/core/reading.ts';
import { unavailable } from '../../../../src/core/verdict.ts';
import { audits } from '../../../../src/node/prove/execution/audit-status.ts';
import { fendermintParent } from '../../../../src/node/prove/finality/fendermint-parent.ts';
import { readReport } from '../../../../src/node/prove/finality/report.ts';
import { readSigning } from '../../../../src/node/prove/finality/signing.ts';
import { demoInfo, demoNode } from '../../../support/demo.ts';
import { idOf, lyingNode, pairAt } from '../../../support/finality.ts';
import { guarded, keeping, troubles, watchedAt } from '../../../support/health.ts';
import { roughNode } from '../../../support/rough.ts';

const rootOf = (name: 'alpha' | 'root') => Number.parseInt(demoInfo(name).trust, 10);
const troublesOf = async (watched: Parameters<typeof readReport>[0]) => troubles((await readReport(watched)).checks);
const checkOf = async (watched: Parameters<typeof readReport>[0], code: string): Promise<any> =>
  (await readReport(watched)).checks.find((check) => check.code === code);

/** Makes a node that has reached its tip say this of its chain from now on. */
function pinPhase(node: any, said: object) {
  const status = { ...node.status(), ...said };
  Object.assign(node, { status: () => status, settledStatus: async () => status });
}

/** For each check, the runs of heights at which it is raised or unknown. */
async function troublesOver(name: 'alpha' | 'beta', from: number, to: number, step: number) {
  const pair = await pairAt(name, from);
  const runs: Record<string, [number, number][]> = {};
  for (let height = from; height <= to; height += step) {
    await pair.moveTo(height);
    for (const [code, how] of Object.entries(await troublesOf(pair))) {
      const key = how === 'raised' ? code : `${code} ${how}`;
      runs[key] ??= [];
      const last = runs[key].at(-1);
      if (last?.[1] === height - step) last[1] = height;
      else runs[key].push([height, height]);
    }
  }
  return runs;
}

describe('over the recordings', () => {
  it("each of alpha's incidents is raised while it lasts, and all else is clear", async () => {
    // The incidents: top-down 55 to 112, validator-2 134 to 182, the relayer 161 to 192 and from 241.
    expect(await troublesOver('alpha', 4, 264, 4)).toEqual({
      'top-down-stuck': [[64, 112]],
      'signing-power-low': [[140, 180]],
      'signing-power-low height-not-reached': [[4, 4]],
      'relayer-stopped': [
        [168, 192],
        [252, 264],
      ],
      'validator-change-waiting': [
        [112, 124],
        [180, 196],
      ],
    });
  });

  it("beta's null rounds are no stall", async () => {
    expect(await troublesOver('beta', 138, 157, 1)).toEqual({});
  });

  it.each([
    ['gamma', 'root'],
    ['delta', 'gamma'],
  ] as const)('all is clear on %s', async (name, above) => {
    const watched = { chain: await roughNode(name), parent: fendermintParent(await roughNode(above)) };
    expect(await troublesOf(watched)).toEqual({});
  });

  it('a root chain has only its own checks', async () => {
    const { checks } = await readReport({ chain: await demoNode('root') });
    expect(troubles(checks)).toEqual({});
    expect(checks.filter(({ asOf }) => asOf).map(({ code }) => code)).toEqual(['chain-halted', 'signing-power-low']);
  });

  it('nothing is judged for a chain that is not the subnet that was named', async () => {
    const watched = { chain: await demoNode('beta'), parent: fendermintParent(await demoNode('root')) };
    expect(await troublesOf({ ...watched, subnetId: idOf('alpha') })).toMatchObject({
      'relayer-stopped': 'subnet-id-mismatch',
      'top-down-stuck': 'subnet-id-mismatch',
      'batch-too-large': 'subnet-id-mismatch',
    });
  });
});

describe('top-down finality that stands still', () => {
  it('has every cause that fits, the seen one first', async () => {
    const { causes } = await checkOf(await watchedAt('alpha', 70), 'top-down-stuck');
    expect(causes.map(({ code, seen }: any) => `${code} ${seen}`)).toEqual([
      'native-message true',
      'parent-rpc false',
      'null-rounds false',
      'votes-missing false',
    ]);
    expect(causes[0].text).toContain('Parent block 195 holds a native message');
  });

  it('is raised though the parent gives no state', async () => {
    const parent = (source: any) =>
      guarded(source, (kind) => kind === 'stateRoot' && Promise.reject(unavailable('not-found', 'No state.')));
    expect(await troublesOf(await watchedAt('alpha', 70, { parent }))).toEqual({
      'top-down-stuck': 'raised',
      'app-hash-conflict': 'not-found',
      'parent-hash-conflict': 'not-found',
      'relayer-stopped': 'not-found',
      'validator-change-waiting': 'not-found',
    });
  });
});

describe('on a node whose earliest block is 6 below its tip', () => {
  const subnet = keeping(6, rootOf('alpha'));
  const parent = keeping(6, rootOf('root'));

  it.each([
    [100, 'top-down-stuck', { subnet }, 'height-pruned'],
    [264, 'relayer-stopped', { subnet }, 'raised'],
    [264, 'relayer-stopped', { parent }, 'height-pruned'],
    [190, 'validator-change-waiting', { parent }, 'height-pruned'],
    [150, 'signing-power-low', { subnet }, 'raised'],
  ])('at block %i, %s is not clear', async (height, code, wraps, expected) => {
    expect((await troublesOf(await watchedAt('alpha', height, wraps)))[code]).toBe(expected);
  });

  it('movement within what is kept still clears a check', async () => {
    expect(await checkOf(await watchedAt('alpha', 230, { subnet }), 'top-down-stuck')).toMatchObject({
      outcome: 'clear',
    });
  });

  it('with only its tip, the pace is unknown', async () => {
    const pair = await watchedAt('alpha', 264);
    const { height } = (await pair.parent.head()).value;
    const block = (at: number) =>
      at < height ? Promise.reject(unavailable('height-pruned', 'Gone.')) : pair.parent.block(at);
    expect(await checkOf({ ...pair, parent: { ...pair.parent, block } }, 'top-down-stuck')).toMatchObject({
      reason: 'pace-unknown',
    });
  });
});

describe('as time passes', () => {
  it('a halt is blamed, and nothing else is clear', async () => {
    const pair = await watchedAt('alpha', 264);
    pair.clock.late = 3_600_000;
    const { checks, diagnoses } = await readReport(pair);
    expect(diagnoses.map(({ code }) => code)).toEqual(['chain-halted', 'parent-halted']);
    expect(troubles(checks)).toMatchObject({ 'relayer-stopped': 'chain-halted', 'signing-power-low': 'chain-halted' });
    expect(checks.filter(({ outcome, asOf }) => outcome === 'clear' && asOf)).toEqual([]);
  });

  it('a halted chain still names the validator that was down', async () => {
    const pair = await watchedAt('alpha', 150);
    pair.clock.late = 3_600_000;
    expect(await troublesOf(pair)).toMatchObject({ 'chain-halted': 'raised', 'signing-power-low': 'raised' });
  });

  it('answers that were heard long ago show no halt, and clear nothing', async () => {
    const pair = await watchedAt('alpha', 230);
    const heardAt = pair.chain.now();
    pair.clock.late = 3_600_000;
    const found = Object.values(await troublesOf({ ...pair, heardAt }));
    expect(found).toEqual(Array(9).fill('evidence-stale'));
  });

  it('a report that is five minutes old has no clear check left, nor its alarm', async () => {
    const pair = await watchedAt('alpha', 264);
    const { checks } = await readReport(pair);
    expect(checksAt(checks, pair.chain.now() + 30_000)).toEqual(checks);
    const later = checksAt(checks, pair.chain.now() + 300_000);
    expect(Object.values(troubles(later))).toEqual(Array(9).fill('evidence-stale'));
    expect(later.find(({ code }) => code === 'relayer-stopped')!.detail).toMatch(/5 min old.*The relayer has stopped/);
  });

  it('every figure is of one moment, though the chains move on while it is read', async () => {
    const pair = await pairAt('alpha', 40);
    const newestState = async () => {
      await pair.moveTo(130);
      return pair.parent.newestState();
    };
    const report: any = await readReport({ chain: pair.chain, parent: { ...pair.parent, newestState } });
    expect(report.tip.value.height).toBe(report.subnet.value.height + 1);
    expect(report.parentFinal.value).toBeLessThan(report.tip.value.height);
  });

  it('a silent parent leaves the checks on it unknown, whatever is still cached', async () => {
    const pair = await watchedAt('alpha', 264);
    await readReport(pair);
    const problem = unavailable('sources-silent', 'No source answers.').failure;
    pinPhase(pair.root, { phase: 'silent', problem });
    expect(await troublesOf(pair)).toMatchObject({
      'parent-halted': 'sources-silent',
      'relayer-stopped': 'sources-silent',
    });
  });

  it.each([
    [40, undefined],
    [110, 'subnet-idle'],
  ])(
    'an idle subnet has not halted, and holds up top-down finality only if a message waits: block %i',
    async (height, cause) => {
      const pair = await watchedAt('alpha', height);
      await pair.chain.tip();
      pinPhase(pair.chain, { phase: 'idle' });
      const { checks, diagnoses } = await readReport(pair);
      expect(checks.find(({ code }) => code === 'chain-halted')).toMatchObject({
        outcome: 'clear',
        detail: expect.stringContaining('idle'),
      });
      expect(diagnoses.find(({ code }) => code === 'top-down-stuck')?.causes?.[0].code).toBe(cause);
    },
  );
});

describe('an idle parent', () => {
  async function restingAt(height: number, restMs: number) {
    const pair = await watchedAt('alpha', height);
    await Promise.all([pair.chain.tip(), pair.root.tip()]);
    for (const node of [pair.chain, pair.root]) pinPhase(node, { phase: 'idle' });
    pair.clock.late = restMs;
    return pair;
  }

  it('makes no block to show that a checkpoint waits, and the relayer is blamed all the same', async () => {
    expect(await troublesOf(await restingAt(221, 0))).toEqual({});
    expect(await troublesOf(await restingAt(221, 3_600_000))).toEqual({
      'relayer-stopped': 'raised',
      'validator-change-waiting': 'raised',
    });
  });

  it('is not taken to be idle still, on the word of an old file', async () => {
    const pair = await restingAt(230, 3_600_000);
    expect(await troublesOf(pair)).toEqual({});
    expect(await troublesOf({ ...pair, heardAt: pair.chain.now() - 3_600_000 })).toMatchObject({
      'chain-halted': 'evidence-stale',
      'parent-halted': 'evidence-stale',
    });
  });
});

describe('a parent that proves nothing', () => {
  async function hearsayAt(height: number) {
    const { chain, parent } = await watchedAt('alpha', height);
    const told =
      (method: any) =>
      async (...args: unknown[]) =>
        unproven((await method(...args)).value, 'parent-unverifiable', 'Nothing proves it.');
    const methods = (['head', 'block', 'finalHeight', 'newestState', 'stateAfter', 'calls'] as const).map((name) => [
      name,
      told(parent[name]),
    ]);
    return { chain, parent: { ...parent, ...Object.fromEntries(methods), kind: 'ethereum-rpc', status: undefined } };
  }

  it('clears no check', async () => {
    expect(await troublesOf(await hearsayAt(230))).toEqual({
      'app-hash-conflict': 'parent-unverifiable',
      'parent-hash-conflict': 'parent-unverifiable',
      'parent-halted': 'parent-unverifiable',
      'f3-stalled': 'parent-unverifiable',
      'relayer-stopped': 'parent-unverifiable',
      'validator-change-waiting': 'parent-unverifiable',
    });
  });

  it('can raise one, which is marked', async () => {
    expect(await checkOf(await hearsayAt(264), 'relayer-stopped')).toMatchObject({
      outcome: 'raised',
      unproven: 'parent-unverifiable',
    });
  });
});

describe('votes that the chain did not keep', () => {
  const absent = { flag: 1 as const, address: new Uint8Array(), time: 0n, signature: new Uint8Array() };
  const without = (left: (height: number) => boolean) =>
    lyingNode('alpha', {
      signedHeaders: (all) =>
        all.map((one) =>
          left(one.header.height)
            ? { ...one, commit: { ...one.commit, votes: one.commit.votes.with(3, absent) } }
            : one,
        ),
    });

  it('blame no validator, and clear none', async () => {
    const chain = await without((height) => height > 255);
    const { checks, signedShare } = await readReport({ chain });
    expect([troubles(checks)['signing-power-low'], signedShare]).toEqual(['commit-not-canonical', undefined]);
    expect((await readSigning(chain, 260)).value).toMatchObject({
      kept: false,
      seats: [{ vote: 'signed' }, { vote: 'signed' }, { vote: 'signed' }, { vote: 'unseen' }],
    });
  });

  it('still prove that a validator signs', async () => {
    const chain = await without((height) => height > 255 && height !== 261);
    expect(await checkOf({ chain }, 'signing-power-low')).toMatchObject({ outcome: 'clear' });
  });
});

describe('in audit mode', () => {
  const failure = unavailable('ipld-block-missing', 'A block is missing.').failure;

  it.each([
    [{}, 'audit-starting'],
    [{ first: 200, last: 229 }, undefined],
    [{ first: 100, last: 150 }, 'evidence-stale'],
    [{ first: 200, last: 229, obstacle: failure }, 'ipld-block-missing'],
    [{ first: 200, last: 229, skipped: 1, skip: { height: 210, failure } }, 'ipld-block-missing'],
    [{ first: 100, last: 150, obstacle: failure, mismatch: { height: 120, failure } }, 'raised'],
  ])('re-execution that has come to %j is %s', async (status, expected) => {
    const { chain } = await watchedAt('alpha', 230);
    audits.set(chain, { matched: 0, mismatched: 0, skipped: 0, ...status });
    const check = await checkOf({ chain }, 'execution-mismatch');
    expect(troubles([check])['execution-mismatch']).toBe(expected);
  });
});
