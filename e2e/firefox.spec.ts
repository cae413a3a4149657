/** The page in Firefox: WASM, workers, libp2p, HTTP and storage. Playwright can drive only a Firefox of its own build. */
import { launch, type Page } from 'puppeteer-core';
import { onPath } from '../scripts/ensure-browser.mjs';
import { startBridge } from '../src/bridge/bridge.ts';
import { DEMO_NOW, demoInfo, demoRecording, demoSource } from '../test/support/demo.ts';
import { generateChain } from '../test/support/generator.ts';
import { TX } from '../test/support/replay/sample.ts';
import { flipped, tampered } from '../test/support/sources.ts';
import { test as base, expect, linkTo } from './support/index.ts';

const [executablePath] = onPath(['firefox-esr', 'firefox']);

/** Firefox reports these as errors of the page, though the page handles them. */
const FAILED_REQUEST = /can’t establish a connection|was interrupted while|CORS request did not succeed/;

const test = base.extend<{ tab: Page }, { firefox: Awaited<ReturnType<typeof launch>> }>({
  firefox: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      // Without names, it reaches nothing but the loopback addresses that it is given.
      const extraPrefsFirefox = { 'network.dns.disabled': true };
      const browser = await launch({ browser: 'firefox', executablePath, extraPrefsFirefox, timeout: 120_000 });
      await use(browser);
      await browser.close();
    },
    { scope: 'worker', timeout: 120_000 },
  ],
  async tab({ firefox }, use, info) {
    const context = await firefox.createBrowserContext();
    const tab = await context.newPage();
    const faults: unknown[] = [];
    tab.setDefaultTimeout(60_000);
    tab.on('pageerror', (error) => FAILED_REQUEST.test(`${error}`) || faults.push(error));
    await use(tab);
    if (info.status !== info.expectedStatus)
      await tab.screenshot({ path: info.outputPath('failed.png') as `${string}.png` });
    await context.close();
    expect(faults).toEqual([]);
  },
  // The usual guard would start a Chromium.
  guard: ({ tab: _ }, use) => use(undefined),
});

const attribute = (tab: Page, selector: string, name: string) =>
  expect.poll(() => tab.evaluate((found, key) => document.querySelector(found)?.getAttribute(key), selector, name));
const expectTip = (tab: Page, height: number) => attribute(tab, '[data-testid=tip]', 'data-height').toBe(`${height}`);
const text = (tab: Page, selector = 'main') =>
  expect.poll(() => tab.evaluate((found) => document.querySelector(found)?.textContent ?? '', selector));

test.describe('in Firefox', { tag: '@peer' }, () => {
  test.describe.configure({ mode: 'default' });
  test.skip(!executablePath);
  if (!executablePath) console.warn('SKIPPED: the tests in Firefox need it, as Debian’s firefox-esr.');

  test('a checkpoint is verified over libp2p, and says why', async ({ tab, serve }) => {
    await tab.goto(`${(await serve()).url}?demo=alpha&at=60#/checkpoint/30`);
    await tab.locator('button[aria-label="Verified: Checkpoint 30"]').click();
    await text(tab, 'dialog[open]').toMatch(/trust root/i);
  });

  test('a transaction is proven through an HTTP bridge, and replayed in a worker', async ({ tab, site }) => {
    const bridge = await startBridge({ chains: [await demoSource('alpha')] });
    const link = { peer: bridge.url, trust: demoInfo('alpha').trust, now: DEMO_NOW };
    try {
      await tab.goto(site + linkTo(link, `/tx/${TX.nestedCalls}?tab=replay`));
      await expectTip(tab, (await demoRecording('alpha')).last);
      await tab.locator('button[aria-label="Verified: The replay"]').wait();
      await text(tab).toContain('fails, caught');
    } finally {
      await bridge.close();
    }
  });

  test('a forged signature is refuted', async ({ tab, site, rpc }) => {
    const chain = generateChain({ height: 20 });
    const forged = tampered(chain.source(), {
      signedHeaders: (list) =>
        list.map(({ header, commit }) => ({
          header,
          commit: {
            ...commit,
            votes: commit.votes.map((vote) => ({ ...vote, signature: flipped(vote.signature, 9) })),
          },
        })),
    });
    await tab.goto(site + linkTo({ rpc: (await rpc(forged)).url, trust: chain.trust(), now: chain.now() }, '/blocks'));
    await tab.locator('main [data-verdict="refuted"]').click();
    await text(tab, 'dialog[open] [role=alert]').toMatch(/signature/i);
  });

  test('a reload resumes from storage, with no source at all', async ({ tab, site, rpc }) => {
    const chain = generateChain({ height: 20 });
    const node = await rpc(chain.source());
    await tab.goto(site + linkTo({ rpc: node.url, trust: chain.trust(), now: chain.now() }));
    await expectTip(tab, 20);
    node.close();
    await tab.reload();
    await expectTip(tab, 20);
    await attribute(tab, '[data-testid=phase]', 'data-phase').toBe('silent');
  });
});
