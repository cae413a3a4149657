import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { utf8ToBytes } from '../../../../src/core/bytes.ts';
import { InputError } from '../../../../src/core/verdict.ts';
import { EventBus } from '../../../../src/node/platform/events.ts';
import { compareFigures } from '../../../../src/node/services/metrics/compare.ts';
import { steadyGrowth } from '../../../../src/node/services/metrics/growth.ts';
import { History } from '../../../../src/node/services/metrics/history.ts';
import { Metrics } from '../../../../src/node/services/metrics/metrics.ts';
import { MAX_SERIES, Metric } from '../../../../src/node/services/metrics/registry.ts';
import { fetchScrape, metricsUrl, parseScrape } from '../../../../src/node/services/metrics/scrape.ts';
import { demoInfo } from '../../../support/demo.ts';
import { lacksShared, sharedPath } from '../../../support/shared.ts';

const MIB = 2 ** 20;
const parse = (text: string) => parseScrape(utf8ToBytes(text), 'The scrape');

function observed(status: object = {}) {
  const events = new EventBus();
  const full: any = { phase: 'following', tip: { height: 264, time: 0 }, sources: [], verified: [], ...status };
  const metrics = new Metrics({ subnet: { now: () => 0, status: () => full } });
  onTestFinished(metrics.close);
  events.subscribe(metrics.record);
  const emit = (name: any, data: any) => events.emit(name, 'info', '', data);
  emit('finality.updated', {
    subnetId: demoInfo('alpha').subnetId,
    submitted: 230,
    parentFinality: 500,
    diagnoses: [],
  });
  emit('finality.checkpoint', { height: 260, messages: 2, configurationNumber: 0 });
  return { metrics, emit };
}

describe('metrics', () => {
  test('any label stays one label of one series', () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a"\\\n\r{},= #é') }), (text) => {
        const metric = new Metric('m', 'gauge', 'Help.');
        metric.set(1, { source: text });
        expect(parse(metric.render({}))).toEqual([
          { name: 'm', labels: { source: text.replace(/[\n\r]/g, ' ') }, value: 1 },
        ]);
      }),
      { seed: 1 },
    );
  });

  test('series are bounded, and nothing goes uncounted', () => {
    const { metrics, emit } = observed();
    for (let n = 0; n < 1000; n++) emit('peer.served', { kind: `k${n}`, bytes: 1, outcome: 'ok' });
    const requests = metrics.all.sextant_peer_requests_total;
    expect(requests.size).toBe(MAX_SERIES + 1);
    expect(requests.get({ kind: 'other', outcome: 'other' })).toBe(1000 - MAX_SERIES);
  });

  test('peers, replays and verdicts are counted, and a broken event is a tracing error', () => {
    const { metrics, emit } = observed();
    for (const peer of ['a', 'b', 'a']) emit('peer.connected', { peer });
    emit('peer.disconnected', { peer: 'b' });
    emit('replay.finished', { kind: 'call', ms: 300, verdict: 'unverified' });
    emit('source.refuted', { failure: { verdict: 'refuted', reason: 'signature-invalid' } });
    emit('source.request', { ms: Number.NaN, kind: 'status', outcome: 'ok' });
    const text = metrics.render().replace(/,?subnet_id="[^"]*"/g, '');
    for (const line of [
      'sextant_peers{} 1',
      'sextant_replay_seconds_bucket{kind="call",le="0.25"} 0',
      'sextant_replay_seconds_bucket{kind="call",le="0.5"} 1',
      'sextant_verdicts_total{chain="subnet",subject="source",verdict="refuted",reason="signature-invalid"} 1',
      'ipc_tracing_errors{event="source.request"} 1',
    ]) {
      expect(text).toContain(`${line}\n`);
    }
  });

  test('no height is given as proven after a fork', () => {
    const { metrics, emit } = observed({ phase: 'forked' });
    emit('sync.fork', {});
    expect(metrics.render()).not.toMatch(/_height/);
  });
});

describe('a scrape', () => {
  test('is read with time stamps, spaces, special values, a BOM, CRLF or UTF-16', () => {
    const text = '# HELP a b\r\n a { x = "1,\\"2\\n" , } 1.5e3 1700000000000\r\n\r\nb -Inf\r\n';
    for (const content of [utf8ToBytes(`\uFEFF${text}`), Buffer.from(`\uFEFF${text}`, 'utf16le')]) {
      expect(parseScrape(content, 'It')).toEqual([
        { name: 'a', labels: { x: '1,"2\n' }, value: 1500 },
        { name: 'b', labels: {}, value: -Infinity },
      ]);
    }
    expect(() => parse('a 1\n<html>')).toThrow('from line 2');
  });

  test('never crashes the parser', () => {
    const pieces = fc.constantFrom('a', '{', '}', '=', '"', '\\', ',', ' ', '\n', '1', 'e', '#', '__proto__');
    fc.assert(
      fc.property(fc.string({ unit: pieces }), (text) => {
        try {
          parse(text);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  test('is refused when it is endless, an error or something else', async () => {
    const server = createServer((request, response) => {
      if (request.url === '/endless') response.write('#'.repeat(5 * MIB));
      else response.writeHead(request.url === '/metrics' ? 503 : 200).end('<html>');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const reason = (path: string) =>
      fetchScrape(metricsUrl(` 127.0.0.1:${(server.address() as AddressInfo).port}${path} `)).catch(
        ({ failure }) => failure.reason,
      );
    expect(await Promise.all(['/endless', '', '/page'].map(reason))).toEqual([
      'metrics-too-large',
      'metrics-unreachable',
      'metrics-malformed',
    ]);
  });
});

describe('a node’s word', () => {
  const outcomes = (samples: any) => compareFigures(samples, observed().metrics).map(({ outcome }) => outcome);

  test('is judged figure by figure', () => {
    const text = `ipc_consensus_block_committed_height 200
      ipc_bottomup_checkpoint_created_height 260
      ipc_bottomup_checkpoint_created_msgcount 3
      ipc_bottomup_checkpoint_created_confignum 0
      ipc_bottomup_checkpoint_finalized_height 260`;
    expect(outcomes(parse(text)).slice(0, 6)).toEqual(['behind', 'agrees', 'differs', 'agrees', 'ahead', 'unknown']);
  });

  test('is not compared when it is another program’s or another subnet’s', () => {
    expect(() => outcomes(parse('go_threads 7'))).toThrow('not Fendermint’s');
    expect(() => outcomes(parse('ipc_consensus_block_committed_height{subnet_id="/r1"} 264'))).toThrow('are of /r1');
  });

  test.skipIf(lacksShared('data/network'))(
    'is read from a real scrape, whose checkpoint figures were never set',
    () => {
      const samples = parseScrape(readFileSync(sharedPath('data/network/fendermint-metrics.txt')), 'It');
      expect(compareFigures(samples, observed().metrics).slice(0, 2)).toMatchObject([
        { reported: 303, proven: 264, outcome: 'ahead' },
        { reported: 0, proven: 260, remark: 'The node has never set it.' },
      ]);
    },
  );
});

describe('memory over time', () => {
  const floors = (count: number, mebibytes: (minute: number) => number) =>
    Array.from({ length: count }, (_, minute) => ({ at: minute * 60_000, bytes: mebibytes(minute) * MIB }));
  const noise = (minute: number) => (minute * 7919) % 6;

  test('a history is bounded, and still reaches back to its start', () => {
    const history = new History<number>(40);
    for (let n = 0; n < 5000; n++) history.add(n);
    expect(history.samples.length).toBeLessThanOrEqual(40);
    expect([history.samples[0], ...history.samples.slice(-2)]).toEqual([0, 4998, 4999]);
  });

  test('steady growth is found through noise, and when it starts late', () => {
    expect(steadyGrowth(floors(200, (minute) => 20 + minute / 10 + noise(minute)))).toBeDefined();
    expect(steadyGrowth(floors(200, (minute) => 20 + Math.max(0, minute - 185)))).toBeDefined();
  });

  test('noise, one step and a warm-up that has ended are not growth', () => {
    expect(steadyGrowth(floors(200, (minute) => 20 + noise(minute)))).toBeUndefined();
    expect(steadyGrowth(floors(200, (minute) => (minute < 150 ? 20 : 60) + minute / 1000))).toBeUndefined();
    expect(steadyGrowth(floors(200, (minute) => Math.min(minute, 100)))).toBeUndefined();
  });
});
