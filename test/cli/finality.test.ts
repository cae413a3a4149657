import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { DIAGNOSIS_CODES } from '../../src/core/ipc/diagnosis.ts';
import { accountClaim } from '../../src/node/prove/claims/account.ts';
import { checkpointClaim } from '../../src/node/prove/claims/checkpoint.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, type DemoName, demoInfo, demoNode, demoRecording, demoSource } from '../support/demo.ts';
import { JOURNEYS } from '../support/finality.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { lacksShared, sharedJson, sharedPath } from '../support/shared.ts';

const NAMES = ['root', 'alpha', 'beta'] as const;
const NOW = ['--now', DEMO_NOW];
const trust = (name: DemoName) => ['--trust', demoInfo(name).trust];
const PARENT_TRUST = ['--parent-trust', demoInfo('root').trust];

describe.skipIf(lacksShared('data/network'))('against the recorded nodes', () => {
  const nodes: Record<string, any> = {};
  let expected: any;
  beforeAll(async () => {
    const { serve } = await import(sharedPath('tools/replay-node.mjs'));
    expected = sharedJson('data/network/expected.json');
    for (const name of NAMES) nodes[name] = await serve(sharedPath(`data/network/${name}`));
  }, 60_000);
  afterAll(() => NAMES.map((name) => nodes[name].close()));
  const run = (name: DemoName, ...args: string[]) => sextant(...args, '--rpc', nodes[name].url, ...NOW, '--json');

  it.each(NAMES)('every checkpoint, balance and slot of %s is as expected', { timeout: 60_000 }, async (name) => {
    const chain = await demoNode(name);
    const context = { chain: async () => chain, parentIfAny: async () => undefined } as any;
    for (const checkpoint of expected[name].checkpoints ?? []) {
      expect((await checkpointClaim.prove(context, { height: `${checkpoint.height}` })).value).toMatchObject(
        checkpoint,
      );
    }
    for (const { slot, height, ...fields } of expected[name].state) {
      expect(
        (await accountClaim.prove(context, { address: fields.address, height: `${height}`, slot })).value,
      ).toMatchObject(fields);
    }
  });

  it('checkpoint and account print them', async () => {
    const checkpoint = expected.alpha.checkpoints[5];
    expect((await run('alpha', 'checkpoint', '60', ...trust('alpha'))).json).toMatchObject({
      verdict: 'verified',
      ...checkpoint,
    });
    const { address, height, slot, value } = expected.alpha.state.findLast((entry: any) => Number(entry.value));
    expect(
      (await run('alpha', 'account', address, '--height', `${height}`, '--slot', slot, ...trust('alpha'))).json,
    ).toMatchObject({ verdict: 'verified', exists: true, value });
  });

  it.each(['alpha', 'beta'] as const)(
    'finality gives the figures of %s, with and without its own trust root',
    async (name) => {
      for (const own of [trust(name), []]) {
        const { code, json } = await run(
          name,
          'finality',
          '--subnet',
          demoInfo(name).subnetId,
          '--parent-rpc',
          nodes.root.url,
          ...PARENT_TRUST,
          ...own,
        );
        expect([code, json]).toMatchObject([0, { verdict: 'verified', ...expected[name].finality }]);
      }
    },
  );

  it('a node that answers a pruned height from its newest state is not called a liar', async () => {
    const { serve } = await import(sharedPath('tools/replay-node.mjs'));
    const latest = (await (await fetch(`${nodes.beta.url}/abci_query?data=0x6b5374617465506172616d73`)).json()).result;
    const pruned = await serve(sharedPath('data/network/beta'), {
      tamper: (method: string, params: any) =>
        method === 'abci_query' && params.data.length < 30 ? latest : undefined,
    });
    const { code, json } = await sextant(
      'account',
      'f064',
      '--height',
      '100',
      '--rpc',
      pruned.url,
      ...trust('beta'),
      ...NOW,
      '--json',
    );
    pruned.close();
    expect([code, json.verdict]).toEqual([3, 'unavailable']);
  });
});

describe('the commands', () => {
  const rpcs: Record<string, Awaited<ReturnType<typeof serveRpc>>> = {};
  const folder = mkdtempSync(join(tmpdir(), 'sextant-finality-'));
  beforeAll(async () => {
    for (const name of NAMES) rpcs[name] = await serveRpc(await demoSource(name));
  });
  afterAll(() => {
    for (const name of NAMES) rpcs[name].close();
    rmSync(folder, { recursive: true });
  });
  const alpha = (...args: string[]) => sextant(...args, '--rpc', rpcs.alpha.url, ...NOW);
  const withParent = (...args: string[]) => alpha(...args, '--parent-rpc', rpcs.root.url, ...PARENT_TRUST);
  const hashOf = (what: string) => JOURNEYS.find((one: any) => one.what === what).hash;

  it('say in one sentence that a height is no checkpoint', async () => {
    const { code, stderr } = await alpha('checkpoint', '61', ...trust('alpha'));
    expect([code, stderr]).toEqual([3, expect.stringMatching(/^[^\n]*Block 61 is no checkpoint[^\n]*\n$/)]);
  });

  it('say what is stuck', async () => {
    expect((await withParent('finality', ...trust('alpha'))).stderr).toMatch(
      /The relayer has stopped\. Checkpoint 240/,
    );
  });

  it('give each check as one word, with its details apart', async () => {
    const { code, json } = await withParent('finality', ...trust('alpha'), '--json');
    const clear = Object.fromEntries(
      DIAGNOSIS_CODES.filter((one) => one !== 'execution-mismatch').map((one) => [one, 'clear']),
    );
    expect([code, json.checks]).toEqual([0, { ...clear, 'relayer-stopped': 'raised' }]);
    expect(json.checkDetails['relayer-stopped']).toMatchObject({
      severity: 'alarm',
      detail: expect.stringContaining('Checkpoint 240'),
      judged: { chain: 'parent', height: 519, age: 20 },
    });
  });

  it('say that a chain has halted, and that a validator is down', async () => {
    const time = (await demoRecording('alpha')).timeOf(150);
    const down = await serveRpc(await demoSource('alpha', () => time));
    onTestFinished(down.close);
    const { stdout, stderr } = await sextant(
      ...['finality', '--rpc', down.url, '--parent-rpc', rpcs.root.url, ...trust('alpha'), ...PARENT_TRUST, ...NOW],
    );
    expect(stdout).toMatch(/checks: 2 raised, \d unknown\n[\s\S]*raised +chain-halted: The subnet has halted/);
    expect(stderr).toMatch(/Validator 0xa432cd\w+… signed none of the last 5 blocks/);
  });

  it("give the subnet's own figures and checks when the parent fails", async () => {
    const parent = ['--parent-rpc', rpcs.beta.url, '--parent-trust', demoInfo('beta').trust];
    const { code, json } = await alpha('finality', '--json', ...trust('alpha'), ...parent);
    expect([code, json]).toMatchObject([
      3,
      {
        reason: 'subnet-not-on-parent',
        checkpointed: 260,
        checks: { 'signing-power-low': 'clear', 'relayer-stopped': 'unknown', 'top-down-stuck': 'unknown' },
      },
    ]);
    expect(json).not.toHaveProperty('submitted');
  });

  it('verify nothing for the wrong subnet', async () => {
    const asBeta = ['finality', '--json', '--subnet', demoInfo('beta').subnetId];
    expect((await withParent(...asBeta, ...trust('alpha'))).json.reason).toBe('subnet-id-mismatch');
    expect((await withParent(...asBeta)).json.reason).toBe('wrong-chain');
  });

  it('name what is missing or mistyped', async () => {
    for (const [outcome, words] of [
      [await withParent('finality'), /--subnet ID/],
      [await alpha('finality', ...trust('alpha')), /--parent-trust/],
      [await withParent('finality', '--subnet', '/r4100'), /root chain/],
      [await alpha('account', '0x12', ...trust('alpha')), /40 hex digits/],
    ] as const) {
      expect([outcome.code, outcome.stderr]).toEqual([2, expect.stringMatching(words)]);
    }
  });

  it.each([
    ['checkpoint', ['60', ...trust('alpha')], trust('alpha'), 20_000],
    ['account', ['f064', '--slot', '1', '--height', '101', ...trust('alpha')], trust('alpha'), 60_000],
    ['finality', ['--subnet', demoInfo('alpha').subnetId], PARENT_TRUST, 200_000],
    [
      'message',
      [hashOf('ada releases funds to the parent'), ...trust('alpha')],
      [...trust('alpha'), ...PARENT_TRUST],
      1_000_000,
    ],
  ])('export evidence for %s that checks offline', async (command, args, roots, limit) => {
    const file = join(folder, command);
    const made = await (roots.includes('--parent-trust') ? withParent : alpha)(
      command,
      ...args,
      '--export',
      file,
      '--json',
    );
    expect(made.json.verdict).toBe('verified');
    expect((await sextant('check', file, ...roots, ...NOW, '--json')).json).toMatchObject(made.json);
    expect(statSync(file).size).toBeLessThan(limit);
  });
});
