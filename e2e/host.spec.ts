/** `sextant host` as an operator runs it: from a config file, behind the nginx of `ops/`, and without `--now`. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTrust } from '../src/node/client/trust.ts';
import { CLI_PATH } from '../test/support/cli.ts';
import { demoInfo, demoRecording, demoSource } from '../test/support/demo.ts';
import { churn, generateChain } from '../test/support/generator.ts';
import { serveWebhook } from '../test/support/webhook.ts';
import { expect, expectPhase, expectTip, goTo, screenshot, test } from './support/index.ts';
import { freePort, lacksNginx, startNginx } from './support/nginx.ts';

const DAY = 86_400_000;
test.skip(lacksNginx);
test.use({ ignoreHTTPSErrors: true });

let folder: string;
let port: number;
let site: string;
const endings: (() => unknown)[] = [];

test.beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'sextant-host-'));
  port = await freePort();
  const nginx = await startNginx(folder, port);
  site = nginx.url;
  endings.push(() => rmSync(folder, { recursive: true }), nginx.stop);
});

test.afterEach(async () => {
  for (const end of endings.splice(0).reverse()) await end();
});

async function runHost(config: object, time: number) {
  const file = join(folder, 'host.json');
  writeFileSync(file, JSON.stringify({ version: 1, port, 'metrics-port': 0, 'log-level': 'warn', ...config }));
  const child = fork(CLI_PATH, ['host', '--config-file', file, '--data-dir', join(folder, 'data')], {
    execArgv: ['--import', new URL('./support/set-clock.ts', import.meta.url).href],
    env: { ...process.env, CLOCK: `${time}` },
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  const exited = once(child, 'exit');
  const stop = () => Promise.all([exited, child.kill()]);
  endings.push(stop);
  const [first] = await Promise.race([once(child.stdout!, 'data'), exited]);
  expect(`${first}`.split('\n')[0]).toContain(` at http://127.0.0.1:${port}/`);
  return { stop, setClock: (to: number) => child.send(to) };
}

test('two subnets behind TLS, and one notice when a relayer stops', { tag: '@long' }, async ({
  page,
  context,
  rpc,
}) => {
  const [recording, top] = [await demoRecording('alpha'), await demoRecording('root')];
  let now = recording.timeOf(240) + 100;
  const urlOf = async (name: 'root' | 'alpha' | 'beta') => (await rpc(await demoSource(name, () => now))).url;
  const hook = await serveWebhook();
  endings.push(hook.close);
  writeFileSync(join(folder, 'Probe.abi'), 'function probe(uint256 depth)');
  const networks = [
    {
      name: 'Alpha',
      rpc: await urlOf('alpha'),
      trust: demoInfo('alpha').trust,
      webhook: hook.url,
      abi: join(folder, 'Probe.abi'),
    },
    { name: 'Beta', rpc: await urlOf('beta'), trust: demoInfo('beta').trust },
  ];
  const host = await runHost(
    { 'parent-rpc': await urlOf('root'), 'parent-trust': demoInfo('root').trust, networks },
    now,
  );
  await context.clock.setFixedTime(now);
  await page.addInitScript(() => {
    const shown: string[] = [];
    function Notification(title: string) {
      shown.push(title);
    }
    Object.assign(window, {
      shown,
      Notification: Object.assign(Notification, { requestPermission: async () => 'granted' }),
    });
  });
  await page.goto(site);
  await expectTip(page, 240);
  await page.locator('.health summary').click();
  await page.getByRole('button', { name: 'Tell me when a check is raised' }).click();
  await goTo(page, '/networks');
  const rows = page.getByRole('table', { name: "The host's networks" }).getByRole('row');
  await expect(rows.filter({ hasText: 'Alpha' })).toContainText(/Current.*240.*clear/);
  expect(hook.lines()).toEqual([]);

  // In steps, since a minute without a block would be a halt.
  for (const time of [recording.timeOf(248), recording.timeOf(256), top.timeOf(top.last)]) {
    now = time + 100;
    host.setClock(now);
    await context.clock.setFixedTime(now);
    await expectTip(page, recording.heightAt(now));
    const status = async () => (await (await page.request.get(`${site}status.json`)).json()).networks[0].committed;
    await expect.poll(status).toBe(recording.heightAt(now));
  }
  await expect(rows.filter({ hasText: 'Alpha' })).toContainText('relayer-stopped');
  await screenshot(page, 'host-networks');
  await goTo(page, '/abis');
  await expect(page.getByRole('table', { name: "The host's ABIs" })).toContainText('Probe');
  await expect.poll(() => page.evaluate('shown')).toEqual(['The relayer has stopped']);

  // WebRTC finds no way between these two, as between most browsers without a STUN server.
  await context.clock.setSystemTime(now);
  await goTo(page, '/checkpoint/30');
  await page.getByRole('button', { name: 'Verified: Checkpoint 30' }).first().click();
  await page.getByRole('button', { name: 'Share by link' }).click();
  const link = await page.getByRole('dialog').locator('pre').innerText();
  const reader = await context.newPage();
  await reader.addInitScript(() => {
    window.RTCPeerConnection = class extends RTCPeerConnection {
      constructor() {
        super({ iceTransportPolicy: 'relay' });
      }
    };
  });
  await reader.goto(link);
  await expect(reader.getByText('checkpoint, height 30')).toBeVisible();
  await reader.close();
  await page.keyboard.press('Escape');

  await goTo(page, '/networks');
  await rows.filter({ hasText: 'Beta' }).getByRole('button', { name: 'Open' }).click();
  await expectTip(page, (await demoRecording('beta')).heightAt(now));
  expect(hook.lines()).toEqual(['Alpha raised relayer-stopped']);

  const cached = async () => (await page.request.get(`${site}ipfs/bafkqaaa?format=raw`)).headers()['x-cache'];
  expect([await cached(), await cached()]).toEqual(['MISS', 'HIT']);
  expect((await page.request.get(`${site}metrics`)).status()).toBe(404);
  const opens = (url: string) =>
    new Promise((done) => Object.assign(new WebSocket(url), { onopen: () => done(true), onerror: () => done(false) }));
  expect(await page.evaluate(opens, site.replace('https', 'wss'))).toBe(true);
});

test('30 days and three restarts later, a visitor is still verified from their first root', { tag: '@long' }, async ({
  page,
  context,
  rpc,
}) => {
  const chain = generateChain({ height: 2, intervalMs: DAY, validators: churn(4, 3) });
  const config = { rpc: (await rpc(chain.source())).url, trust: formatTrust(chain.trust()) };
  const offered = async () =>
    new URLSearchParams((await (await page.request.get(`${site}sextant.json`)).json()).network);
  const ownRoot = () => page.evaluate(() => JSON.parse(localStorage['sextant.hosted-roots.v1 /'])[0][1]);
  const renewal = page.getByText('A new trust root came from the server');
  async function visit() {
    await context.clock.setSystemTime(chain.now());
    await page.goto(site);
    await expectTip(page, chain.tip);
    await expectPhase(page, 'following');
  }

  let host: Awaited<ReturnType<typeof runHost>> | undefined;
  for (const tip of [2, 12, 22, 32]) {
    await page.goto('about:blank');
    await host?.stop();
    // The node prunes the first root, too.
    Object.assign(chain, { tip, earliest: Math.max(1, tip - 12) });
    host = await runHost(config, chain.now());
    await visit();
    expect(await ownRoot()).toBe(config.trust);
    await expect(renewal).toHaveCount(0);
  }
  expect(Object.fromEntries(await offered())).toMatchObject({ trust: formatTrust(chain.trust(32)), peer: site });

  await context.clock.setSystemTime(chain.now() + 8 * DAY);
  await expect(page.getByText('Trust in the subnet runs out at')).toBeVisible();
  await screenshot(page, 'host-expiring');

  // The host goes on while the visitor stays away for longer than the trusting period.
  await page.goto('about:blank');
  for (const tip of [42, 52]) {
    chain.tip = tip;
    host?.setClock(chain.now());
    await expect.poll(async () => (await offered()).get('trust')).toBe(formatTrust(chain.trust(tip)));
  }
  await visit();
  await expect(renewal).toBeVisible();
  expect(await ownRoot()).toBe(formatTrust(chain.trust(52)));
});
