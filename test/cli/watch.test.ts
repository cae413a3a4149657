import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startWatching } from '../../src/cli/commands/watch/watch.ts';
import { utf8ToBytes } from '../../src/core/bytes.ts';
import { DIAGNOSIS_CODES } from '../../src/core/ipc/diagnosis.ts';
import { isOverLimit, memoryReport } from '../../src/node/platform/caches.ts';
import { defineMetrics } from '../../src/node/services/metrics/definitions.ts';
import { parseScrape } from '../../src/node/services/metrics/scrape.ts';
import { CLI_PATH, sextant } from '../support/cli.ts';
import { demoInfo, demoRecording, demoSource } from '../support/demo.ts';
import { lacksPromtool, promtool } from '../support/promtool.ts';
import { serveRpc } from '../support/rpc-server.ts';
import { lacksShared, sharedJson, sharedPath } from '../support/shared.ts';

const ops = (file: string) => fileURLToPath(new URL(`../../ops/${file}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'sextant-watch-'));
const endings: (() => unknown)[] = [() => rmSync(folder, { recursive: true })];
const alpha = demoInfo('alpha');
const quiet = { host: '127.0.0.1', port: 0, logLevel: 'off' };

const textAt = async (url: string | URL) => (await fetch(url)).text();
const until = (url: string | URL, wanted: RegExp) =>
  vi.waitUntil(async () => [await textAt(url)].find((text) => wanted.test(text)), { timeout: 50_000, interval: 50 });

let flags: any;
let url: string;
let scrape: string;
const figure = (name: string, labels: object = {}) =>
  parseScrape(utf8ToBytes(scrape), 'The scrape').find(
    (sample) => sample.name === name && Object.entries(labels).every(([key, value]) => sample.labels[key] === value),
  )?.value;

/** At the recording's end, the relayer has been stopped for good. */
beforeAll(async () => {
  const [rpc, parentRpc] = [await serveRpc(await demoSource('alpha')), await serveRpc(await demoSource('root'))];
  const boasting = createServer((_, response) => response.end('ipc_consensus_block_committed_height 999\n'));
  await once(boasting.listen(0, '127.0.0.1'), 'listening');
  const recording = await demoRecording('root');
  flags = {
    ...quiet,
    rpc: [rpc.url],
    parentRpc: [parentRpc.url],
    parentTrust: demoInfo('root').trust,
    now: new Date(recording.timeOf(recording.last) + 1000).toISOString(),
  };
  const watcher = await startWatching({
    ...flags,
    trust: alpha.trust,
    logLevel: 'Info',
    logDomain: ['finality'],
    logDir: join(folder, 'logs'),
    dataDir: join(folder, 'data'),
    memoryBudget: '16 MiB',
    compare: `127.0.0.1:${(boasting.address() as AddressInfo).port}`,
  });
  endings.unshift(watcher.close, rpc.close, parentRpc.close, () => boasting.close());
  url = watcher.url;
  scrape = await until(url, /created_height\{[\s\S]*relayer-stopped".*\} 1\n/);
});

afterAll(async () => {
  for (const end of endings) await end();
});

test('serves the proven figures under Fendermint’s names and label', () => {
  const label = { subnet_id: alpha.subnetId };
  expect(figure('ipc_consensus_block_committed_height', label)).toBe(264);
  expect(figure('ipc_bottomup_checkpoint_created_height', label)).toBe(260);
  expect(figure('sextant_checkpoint_lag_blocks')).toBe(260 - figure('ipc_bottomup_checkpoint_finalized_height')!);
  expect(figure('sextant_pending_messages')).toBeGreaterThan(0);
  expect(figure('ipc_topdown_parent_rpc_call_total', { status: 'success' })).toBeGreaterThan(0);
  expect(figure('sextant_diagnosis', { kind: 'app-hash-conflict' })).toBe(0);
  expect(figure('sextant_cache_bytes', { cache: 'IPLD blocks' })).toBeGreaterThan(0);
  expect(figure('sextant_storage_bytes')).toBeGreaterThan(0);
});

test('no registered cache or queue has passed its limit, and the limits fit the budget', () => {
  const report = memoryReport();
  expect(report.filter(({ bytes }) => bytes > 0).length).toBeGreaterThan(5);
  expect(report.filter(isOverLimit)).toEqual([]);
  const shared = report.filter(({ kind }) => kind === 'cache' || kind === 'tables');
  expect(shared.reduce((sum, { maxBytes }) => sum + maxBytes!, 0)).toBeLessThanOrEqual(16 * 2 ** 20);
});

test('writes the chosen domain to the journal, and puts a node’s word beside the proof', async () => {
  const [name] = readdirSync(join(folder, 'logs'));
  const lines = readFileSync(join(folder, 'logs', name), 'utf8')
    .trim()
    .split('\n');
  const entries = lines.map((line) => JSON.parse(line));
  expect(entries).toContainEqual(expect.objectContaining({ level: 'error', data: { kind: 'relayer-stopped' } }));
  expect(entries.filter(({ event }) => !event.startsWith('finality.'))).toEqual([]);
  await until(new URL('/compare', url), /Committed block +999 +264 +The node is 735 ahead of what is proven/);
  expect((await fetch(new URL('/other', url))).status).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
});

test('needs only the parent’s trust root, and a journal that cannot be written does not stop it', async () => {
  writeFileSync(join(folder, 'file'), '');
  const warnings = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => warnings.mockRestore());
  const logDir = join(folder, 'file', 'logs');
  const watcher = await startWatching({ ...flags, subnet: alpha.subnetId, logLevel: 'info', logDir });
  onTestFinished(watcher.close);
  expect(await until(watcher.url, /committed_height\{.*\} 264\n/)).toMatch(/ipc_tracing_errors\{event="sync.tip"/);
  expect(warnings.mock.calls).toEqual([[expect.stringContaining('The journal cannot be written')]]);
});

test('the command starts with its source down, logs JSON lines, and ends on a signal', async () => {
  const gone = await serveRpc(await demoSource('alpha'));
  gone.close();
  const child = spawn(process.execPath, [CLI_PATH, 'watch', '--port', '0', '--rpc', gone.url, '--trust', alpha.trust]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const logged = child.stderr.toArray();
  const [line] = await once(child.stdout, 'data');
  expect(await until(/http:\S+/.exec(line)![0], /phase="silent"/)).not.toContain('ipc_consensus');
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
  const lines = (await logged).join('').trim().split('\n');
  expect(lines.map((text) => JSON.parse(text).event)).toContain('source.failed');
});

test.for([
  [['--log-level', 'loud'], '--log-level must be one of debug, info, warn, error, off'],
  [['--log-event', 'tip'], 'a name such as sync.tip'],
  [['--log-dir', 'x', '--log-keep', '0'], '--log-keep must be a whole number from 1'],
  [['--log-rotation', 'hourly'], 'give --log-dir too'],
  [['--memory-budget', '2'], 'from 16'],
  [['--compare', 'ftp://localhost'], 'A metrics address looks like'],
  [[], 'Give the subnet’s trust root'],
] as const)('refuses %j', async ([args, message]) => {
  expect(await sextant('watch', ...args)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('the rules cover every diagnosis, and the rules, dashboard and docs name real metrics', () => {
  const rules = readFileSync(ops('alerts.yml'), 'utf8');
  for (const kind of DIAGNOSIS_CODES) expect(rules).toContain(`sextant_diagnosis{kind="${kind}"}`);
  const docs = readFileSync(ops('../docs/metrics.md'), 'utf8');
  const named = (rules + docs + readFileSync(ops('grafana-dashboard.json'))).match(/\b(sextant|ipc)_\w+[a-z]\b/g)!;
  const defined = Object.keys(defineMetrics());
  expect(named.filter((name) => !defined.includes(name.replace(/_bucket$/, '')))).toEqual([]);
  expect(defined.filter((name) => !docs.includes(name))).toEqual([]);
});

describe.skipIf(lacksShared('data/network'))('against the recording’s own figures', () => {
  test('the heights are the expected ones', () => {
    const { submitted, parentFinality, pendingMessages } = sharedJson('data/network/expected.json').alpha.finality;
    expect(figure('ipc_bottomup_checkpoint_finalized_height')).toBe(submitted);
    expect(figure('ipc_topdown_parent_finality_committed_height')).toBe(parentFinality);
    expect(figure('sextant_pending_messages')).toBe(pendingMessages);
  });

  test('each of Fendermint’s names has its type and labels', () => {
    const real = readFileSync(sharedPath('data/network/fendermint-metrics.txt'));
    for (const { name, type } of Object.values(defineMetrics())) {
      if (/^ipc_(?!tracing)/.test(name)) expect(String(real)).toContain(`# TYPE ${name} ${type}\n`);
    }
    const shapes = (content: Uint8Array) =>
      parseScrape(content, 'The scrape').map(
        ({ name, labels }) => `${name} ${Object.keys(labels).sort()} ${labels.le}`,
      );
    const theirs = new Set(shapes(real));
    expect(shapes(utf8ToBytes(scrape)).filter((shape) => shape.startsWith('ipc_') && !theirs.has(shape))).toEqual([]);
  });
});

describe.skipIf(lacksPromtool())('promtool', () => {
  const expectPass = (args: string[], input?: string) => {
    const { status, output } = promtool(args, input);
    expect(status, output).toBe(0);
  };
  const saved = (name: string, content: object) => {
    writeFileSync(join(folder, name), JSON.stringify(content));
    return join(folder, name);
  };

  test('accepts a real scrape, and every metric with a hostile label', () => {
    expectPass(['check', 'metrics'], scrape);
    const all = Object.values(defineMetrics());
    for (const metric of all) metric.add(1, { source: 'a"} 1\n# \\ \ud800' });
    expectPass(['check', 'metrics'], all.map((metric) => metric.render({})).join(''));
  });

  test('accepts the rules, their tests, and the dashboard’s queries', () => {
    expectPass(['check', 'rules', ops('alerts.yml')]);
    expectPass(['test', 'rules', ops('alerts.test.yml')]);
    const { panels } = JSON.parse(readFileSync(ops('grafana-dashboard.json'), 'utf8'));
    const rules = panels
      .flatMap(({ targets }: any) => targets)
      .map(({ expr }: any, index: number) => ({ record: `q${index}`, expr: expr.replace('$__rate_interval', '1m') }));
    expectPass(['check', 'rules', saved('dashboard.yml', { groups: [{ name: 'dashboard', rules }] })]);
  });

  test('fires the relayer’s alert, and no other, on what the recording’s stopped relayer gives', () => {
    const series = scrape.match(/^\w.*$/gm)!.map((line) => /^(.*) (\S+)$/.exec(line)!);
    const check = {
      interval: '1m',
      input_series: series.map(([, name, value]) => ({ series: name, values: `${value}+0x15` })),
      promql_expr_test: [
        {
          expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
          eval_time: '14m',
          exp_samples: [{ labels: '{alertname="SextantRelayerStopped"}', value: 1 }],
        },
      ],
    };
    expectPass(['test', 'rules', saved('real.yml', { rule_files: [ops('alerts.yml')], tests: [check] })]);
  });
});
