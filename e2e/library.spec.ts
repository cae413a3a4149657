/** The examples, against the library as it is bundled for the package. */
import { execFile } from 'node:child_process';
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build, preview } from 'vite';
import { DEMO_NOW, demoInfo } from '../test/support/demo.ts';
import { ADA, TOKEN } from '../test/support/replay/sample.ts';
import { expect, test } from './support/index.ts';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const folder = join(checkout, '.cache', 'library');
const installed = join(folder, 'node_modules', 'ipc-sextant');
const dapp = join(folder, 'dapp');
const { trust } = demoInfo('alpha');
const run = async (...args: string[]) => (await promisify(execFile)(process.execPath, args, { cwd: folder })).stdout;
const tsc = (...args: string[]) => run(join(checkout, 'node_modules/typescript/bin/tsc'), ...args);

test.describe.configure({ mode: 'serial' });

test.beforeAll(async () => {
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(checkout, 'examples'), folder, {
    recursive: true,
    filter: (path) => !/examples.*node_modules/.test(path),
  });
  writeFileSync(join(folder, 'package.json'), '{}');
  for (const path of ['package.json', 'wasm/build'])
    cpSync(join(checkout, path), join(installed, path), { recursive: true });
  await run(join(checkout, 'scripts/build-lib.mjs'), join(installed, 'lib'));
});

test('the Node script prints a proven balance', async ({ demoRpc }) => {
  const { url } = await demoRpc('alpha');
  expect(await run('script/balance.mjs', url, trust, ADA, DEMO_NOW)).toMatch(
    /^After block 263, 0x18a2\w+ provably holds [1-9]\d+ attoFIL\.\n$/,
  );
});

test('the dapp type-checks, and reads with viem and with ethers', async ({ page, demoRpc, serve }) => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: 'preserve',
    allowImportingTsExtensions: true,
  };
  writeFileSync(join(dapp, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  await tsc('-p', dapp);
  const config = { root: dapp, configFile: false, logLevel: 'error' } as const;
  await build(config);
  const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
  const fetched: string[] = [];
  page.on('request', (request) => fetched.push(request.url()));

  async function read(source: string, library: string) {
    await page.goto(
      `${server.resolvedUrls!.local[0]}?${new URLSearchParams({ source, trust, now: DEMO_NOW, token: TOKEN, account: ADA, block: '49' })}`,
    );
    await page.getByLabel('Library').selectOption(library);
    await page.getByRole('button', { name: 'Read' }).click();
    await expect(page.locator('output')).not.toHaveText(/^(Checking…)?$/);
    return page.locator('output').textContent();
  }

  try {
    const { url } = await demoRpc('alpha');
    const answer = await read(url, 'viem');
    expect(answer).toMatch(
      /^Verified after block 49:\n[1-9]\d+ attoFIL\n50{21} units of HBR\nReceived in that block: 50{21}$/,
    );
    expect(await read(url, 'ethers')).toBe(answer);
    expect(fetched.some((address) => address.endsWith('.wasm'))).toBe(true);

    const bridge = await serve('--rpc', url, '--trust', trust, '--now', DEMO_NOW);
    const multiaddr = () => /\/ip4\/127\.0\.0\.1\/tcp\/\d+\/ws\/p2p\/\w+/.exec(bridge.output())?.[0];
    await expect.poll(multiaddr).toBeTruthy();
    expect(await read(multiaddr()!, 'viem')).toBe(answer);
  } finally {
    await server.close();
  }
});
