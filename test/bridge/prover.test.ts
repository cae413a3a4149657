import { describe, expect, test, vi } from 'vitest';
import { read } from '../../src/bridge/prover/views.ts';
import { utf8ToBytes } from '../../src/core/bytes.ts';
import { headerHash } from '../../src/core/cometbft/hashes.ts';
import { orFailure } from '../../src/core/reading.ts';
import { unavailable } from '../../src/core/verdict.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { encodeParams, encodeReply } from '../../src/node/client/sources/wire.ts';
import { Foreseen } from '../../src/node/services/bridge-client/foreseen.ts';
import {
  decodeProof,
  encodeProof,
  PROOF_REQUEST,
  type Proof,
  type ProofLine,
} from '../../src/node/services/bridge-client/protocol.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, type DemoName, demoInfo, demoRecording, demoSource } from '../support/demo.ts';
import { bridgeOf, networkOf } from '../support/p2p/support.ts';
import { BRIDGE_READINGS, countThrough, DEMO_ROOTS, through } from '../support/proofs.ts';
import { ADA, TOKEN } from '../support/replay/sample.ts';
import { countRoundTrips } from '../support/round-trips.ts';
import { counted, flipped } from '../support/sources.ts';

// A busy machine must not cut a proof short.
vi.mock('../../src/node/services/bridge-client/protocol.ts', async (real) => ({
  ...(await real<object>()),
  PROOF_MS: 60_000,
}));

const demoBridge = async (options = {}) => bridgeOf([await demoSource('alpha'), await demoSource('root')], options);
const ALONE = { trust: { subnet: DEMO_ROOTS.subnet } };
const account = (fleet: any, args = {}): Promise<any> =>
  orFailure(read(fleet, { kind: 'account', args: { address: ADA, ...args } }));
const reading = (what: string) => BRIDGE_READINGS.find((one) => one.what.includes(what))!;

/** Passes each proof that the bridge sends over libp2p through `change`. */
function tamper({ network }: Awaited<ReturnType<typeof bridgeOf>>, change: (proof: Proof) => Proof) {
  const prove = network.responder.others.get(PROOF_REQUEST)!;
  network.responder.others.set(PROOF_REQUEST, async (...request) =>
    encodeProof(change(decodeProof(await prove(...request)))),
  );
}

async function rootAt(name: DemoName, height: number) {
  const [header] = await (await demoSource(name)).get('headers', { from: height, count: 1 });
  return { height, hash: headerHash(header) };
}

describe('over libp2p', () => {
  test('a reading takes one round trip, and a transaction’s page two', async () => {
    const { address } = await demoBridge();
    expect((await countThrough(address, reading('account'))).requests).toBe(1);
    expect((await countThrough(address, reading('transaction'))).requests).toBe(2);
  });

  test('a command asks for the proof and nothing else', async () => {
    const { address, network } = await demoBridge();
    const served: string[] = [];
    network.events.on('peer.served', ({ data }) => served.push(data.kind));
    const flags = ['--peer', address, '--trust', demoInfo('alpha').trust, '--now', DEMO_NOW, '--json'];
    expect((await sextant('account', ADA, ...flags)).json).toMatchObject({ verdict: 'verified', height: 263 });
    expect(served).toEqual(['proof']);
  });

  test('a bridge that makes no proofs is asked singly', async () => {
    const { address, network } = await demoBridge();
    network.responder.others.clear();
    const { value, trips } = await through(address, (fleet) => countRoundTrips(() => account(fleet)), ALONE);
    expect(value.verdict).toBe('verified');
    expect(trips.flat().filter((asked) => asked.startsWith('proof'))).toHaveLength(1);
  });

  test('one peer may cause only so many proofs, and is told what it cannot ask', async () => {
    const { address } = await demoBridge();
    const link = await (await networkOf([address])).namedLink();
    const ask = (target: string) =>
      link.request('', PROOF_REQUEST, utf8ToBytes(target)).then(
        () => 'proved',
        (error) => error.failure.reason,
      );
    const header = `header?trust.subnet=${demoInfo('alpha').trust}`;
    const outcomes = await Promise.all(Array.from({ length: 20 }, (_, at) => ask(`${header}&arg.height=${100 + at}`)));
    expect(new Set(outcomes)).toEqual(new Set(['proved', 'peer-busy']));
    const bad = ['trace?', 'header?trust.subnet=x', `${header}&arg.x=${'0'.repeat(8000)}`];
    expect(await Promise.all(bad.map(ask))).toEqual(['request-unsupported', 'request-invalid', 'request-too-large']);
  });

  test('an altered proof is refuted', async () => {
    const bridge = await demoBridge();
    const alter = (line: any) => (line.kind === 'ipld' ? { ...line, reply: flipped(line.reply, 0) } : line);
    tamper(bridge, (proof) => ({
      ...proof,
      chains: proof.chains.map((one) => ({ ...one, lines: one.lines.map(alter) })),
    }));
    const given = await through(bridge.address, account, ALONE);
    expect(given).toMatchObject({ verdict: 'refuted', reason: 'ipld-block-mismatch' });
  });
});

describe('a proof', () => {
  test('leaves out what the client got with those before', async () => {
    const { url } = await demoBridge();
    const bytes = await through(
      url,
      async (fleet) => [
        (await countRoundTrips(() => account(fleet))).bytes,
        (await countRoundTrips(() => account(fleet, { address: TOKEN }))).bytes,
        (await countRoundTrips(() => account(fleet))).bytes,
      ],
      ALONE,
    );
    expect(bytes[1]).toBeLessThan(bytes[0] / 2);
    expect(bytes[2]).toBeLessThan(100);
  });

  test('of the report is one for all trust roots, and so is its update', async () => {
    const recording = await demoRecording('alpha');
    let time = recording.timeOf(240);
    const now = () => time;
    const { url } = await bridgeOf([await demoSource('alpha', now), await demoSource('root', now)]);
    const report = { kind: 'report', args: {} };
    const joined = Promise.withResolvers<void>();
    const fleets: any[] = [];
    const join = (trust: any) =>
      new Promise((entered) =>
        through(
          url,
          (fleet) => {
            entered(fleets.push(fleet));
            return joined.promise;
          },
          { trust, now },
        ),
      );
    await join(DEMO_ROOTS);
    await join({ subnet: await rootAt('alpha', 235), parent: await rootAt('root', 200) });
    for (const fleet of fleets) {
      const first = await countRoundTrips(() => fleet.foresee(report, true).then(() => read(fleet, report)));
      expect(first.requests).toBe(1);
    }

    time = recording.timeOf(242);
    await new Promise((resolve) => setTimeout(resolve, 1100));
    const updates = [];
    for (const fleet of fleets) {
      for (const node of fleet.nodes.values()) node.forgetTip();
      updates.push(await countRoundTrips(() => read(fleet, report)));
      expect((await fleet.chain()).status().tip.height).toBe(242);
    }
    joined.resolve();
    expect(updates[0].trips).toEqual([[expect.stringMatching(/report\?chain.parent=4100&chain.subnet=4101&since=/)]]);
    expect(updates[1].trips).toEqual(updates[0].trips);
    expect(updates[0].bytes).toBeLessThan(50_000);
  });

  test('is used first, and the RPC beside it is its witness', async () => {
    const rpc = counted(await demoSource('alpha'));
    const given = await through((await demoBridge()).url, account, { ...ALONE, sources: async () => [rpc] });
    expect(given.verdict).toBe('verified');
    expect(new Set(rpc.asked.map(({ kind }) => kind))).toEqual(new Set(['status', 'signedHeaders']));
  });

  test('from a bridge that is behind shows its age, and does not hide a witness’s newer block', async () => {
    const then = (await demoRecording('alpha')).timeOf(100);
    const { url } = await bridgeOf(await demoSource('alpha', () => then));
    const alone = await through(url, account, ALONE);
    expect(alone.value).toMatchObject({ height: 99, tipAge: Math.round((Date.parse(DEMO_NOW) - then) / 1000) });
    expect((await through(url, account, { ...ALONE, maxAgeMs: 60_000 })).reason).toBe('tip-too-old');
    const witnessed = await through(url, account, { ...ALONE, sources: async () => [await demoSource('alpha')] });
    expect(witnessed.value.height).toBe(263);
  });

  test('from a pruned bridge proves no absence, and another source fills in', async () => {
    const node = await demoSource('alpha');
    const get: Source['get'] = (kind, params) =>
      kind === 'ipld' ? Promise.reject(unavailable('ipld-block-missing', 'It is pruned.')) : node.get(kind, params);
    const { url } = await bridgeOf({ name: 'pruned', get });
    const alone = await through(url, (fleet) => countRoundTrips(() => account(fleet)), ALONE);
    expect(alone).toMatchObject({ value: { verdict: 'unavailable', reason: 'ipld-block-missing' }, requests: 1 });
    expect((await through(url, account, { ...ALONE, sources: async () => [node] })).value.exists).toBe(true);
  });

  test('of the report starts from the client’s root where the node has dropped its first validators', async () => {
    const node = await demoSource('alpha');
    const get: Source['get'] = (kind, params: any) =>
      kind === 'validators' && params.height < 100
        ? Promise.reject(unavailable('height-pruned', 'It is pruned.'))
        : node.get(kind, params);
    const { url } = await bridgeOf({ name: 'pruned', get });
    const trust = { subnet: await rootAt('alpha', 150) };
    expect(
      (await through(url, (fleet) => countRoundTrips(() => reading('first answer').read(fleet)), { trust })).requests,
    ).toBe(1);
  });

  test('that calls things pruned changes no figure, and clears no check', async () => {
    const bridge = await demoBridge();
    let withheld = (_line: ProofLine, _at: number) => false;
    const hide = (line: ProofLine, at: number) => (withheld(line, at) ? { ...line, lack: 'height-pruned' } : line);
    tamper(bridge, (proof) => ({
      ...proof,
      chains: proof.chains.map((one) => ({ ...one, lines: one.lines.map(hide) })),
    }));
    const finality = (): Promise<any> =>
      through(bridge.address, (fleet) => orFailure(read(fleet, { kind: 'finality', args: {} })));
    const truth = (await finality()).value;
    const unknown = [];
    for (withheld of [
      ({ kind }: ProofLine) => kind === 'transactions' || kind === 'results',
      ({ kind }: ProofLine, at: number) => kind === 'stateRoot' && at > 25,
      ({ kind }: ProofLine, at: number) => kind === 'ipld' && at > 40,
      ({ kind }: ProofLine) => kind === 'headers',
    ]) {
      const { value = {} } = await finality();
      for (const name of ['committed', 'checkpointed', 'submitted', 'recorded', 'pendingMessages', 'parentFinal'])
        expect(value[name] ?? truth[name], name).toBe(truth[name]);
      for (const [code, outcome] of Object.entries(value.checks ?? {})) {
        if (outcome === 'clear') expect(truth.checks[code], code).toBe('clear');
        if (outcome === 'unknown' && truth.checks[code] !== outcome) unknown.push(code);
      }
    }
    expect(unknown).not.toEqual([]);
  });

  test('tells the tip and its votes for a moment, and the past for good', async () => {
    const node = await demoSource('alpha');
    const asked = [
      ['status', {}],
      ['signedHeaders', { from: 264, count: 1 }],
      ['signedHeaders', { from: 263, count: 1 }],
    ] as [any, any][];
    const lines = [];
    for (const [kind, params] of asked) {
      lines.push({
        kind,
        params: encodeParams(kind, params),
        reply: encodeReply(kind, await node.get(kind, params)),
        lack: '',
      });
    }
    const foreseen = new Foreseen();
    const held = () => asked.map(([kind, params]) => foreseen.find('4101', kind, params, true) !== undefined);
    vi.useFakeTimers({ toFake: ['performance'] });
    try {
      foreseen.add({ id: '', roles: [], chains: [{ chainId: '4101', lines }] }, true);
      expect(held()).toEqual([true, true, true]);
      vi.advanceTimersByTime(2001);
      expect(held()).toEqual([false, false, true]);
    } finally {
      vi.useRealTimers();
    }
  });
});
