/** The fixtures of the browser tests. Whatever one starts is stopped when its test ends. */
import { test as base, expect, type Page } from '@playwright/test';
import type { TrustRoot } from '../../src/node/client/chain.ts';
import type { Source } from '../../src/node/client/sources/source.ts';
import { formatTrust } from '../../src/node/client/trust.ts';
import { DEMO_NOW, type DemoName, demoInfo, demoSource } from '../../test/support/demo.ts';
import { type RpcOptions, serveRpc } from '../../test/support/rpc-server.ts';
import { loopbackOnly } from './loopback.ts';
import { startServe } from './serve.ts';
import { staticHost } from './static-host.ts';

export { expectAccessible, screenshot, settled } from './look.ts';
export { expect };

type Rpc = Awaited<ReturnType<typeof serveRpc>>;

/** Link parameters. A number under `now` is milliseconds. */
export type Link = Record<string, string | number | TrustRoot | readonly string[] | undefined>;

/** The address of a view of a network, relative to the page. */
export function linkTo(link: Link, path = '/overview') {
  const params = new URLSearchParams();
  for (const [name, value] of Object.entries(link)) {
    for (const one of [value ?? []].flat()) {
      if (typeof one === 'object') params.append(name, formatTrust(one));
      else params.append(name, name === 'now' && typeof one === 'number' ? new Date(one).toISOString() : String(one));
    }
  }
  return `./?${params}#${path}`;
}

export const expectTip = (page: Page, height: number) =>
  expect(page.getByTestId('tip')).toHaveAttribute('data-height', String(height));

export const expectPhase = (page: Page, phase: string) =>
  expect(page.getByTestId('phase')).toHaveAttribute('data-phase', phase);

/** Goes to another view without loading the page again. */
export const goTo = (page: Page, path: string) => page.evaluate((hash) => location.assign(`#${hash}`), path);

/** Opens the demo, played in the page and paused where block `at` is the newest, and waits for that tip. */
export async function openDemo(
  page: Page,
  path: string,
  { at = 'end' as number | 'end', chain = 'alpha' as DemoName } = {},
) {
  await page.goto(linkTo({ demo: chain, at }, path));
  await expectTip(page, at === 'end' ? (await (await demoSource(chain)).get('status', {})).height : at);
}

interface Fixtures {
  /** Serves a source as a CometBFT RPC, which `options.tamper` can make lie. */
  rpc(source: Source, options?: RpcOptions): Promise<Rpc>;
  /** Serves a whole recorded chain as an RPC. `link` opens it, with the clock pinned. */
  demoRpc(name: DemoName, options?: RpcOptions): Promise<Rpc & { link: Link }>;
  /** Runs `sextant serve` on a free port. */
  serve(...args: string[]): Promise<{ url: string; output(): string }>;
  /** Fails the test on an uncaught error, a breach of the security policy or a request beyond this machine. */
  guard: undefined;
}

export const test = base.extend<Fixtures, { site: string }>({
  site: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      // So that a reload need not fetch every file again.
      const host = await staticHost('/', { 'cache-control': 'max-age=600' });
      await use(host.url);
      host.close();
    },
    { scope: 'worker' },
  ],
  baseURL: ({ site }, use) => use(site),

  async rpc({ guard: _ }, use) {
    const servers: Rpc[] = [];
    await use(async (source, options) => servers[servers.push(await serveRpc(source, options)) - 1]);
    for (const server of servers) server.close();
  },

  demoRpc: ({ rpc }, use) =>
    use(async (name, options) => {
      const server = await rpc(await demoSource(name), options);
      return { ...server, link: { rpc: server.url, trust: demoInfo(name).trust, now: DEMO_NOW } };
    }),

  async serve({ guard: _ }, use) {
    const stops: (() => Promise<unknown>)[] = [];
    await use(async (...args) => {
      const { url, output, stop } = startServe(...args);
      stops.push(stop);
      return { url: await url, output };
    });
    await Promise.all(stops.map((stop) => stop()));
  },

  guard: [
    async ({ context }, use) => {
      await loopbackOnly(context);
      const faults: string[] = [];
      context.on('weberror', (error) => faults.push(error.error().stack ?? error.error().message));
      context.on('console', (line) => /Content Security Policy/.test(line.text()) && faults.push(line.text()));
      context.on('request', (request) => {
        const { protocol, hostname } = new URL(request.url());
        if (protocol.startsWith('http') && !/^(127\.|localhost$|\[::1\]$)/.test(hostname)) faults.push(request.url());
      });
      await use(undefined);
      expect(faults).toEqual([]);
    },
    { auto: true },
  ],
});
