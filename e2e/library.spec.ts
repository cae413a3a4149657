/** The examples, against the library as it is bundled for the package. */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { build, preview } from 'vite';
import { DEMO_NOW, demoInfo } from '../test/support/demo.ts';
import { ADA, TOKEN, TX } from '../test/support/replay/sample.ts';
import { expect, test } from './support/index.ts';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const folder = join(checkout, '.cache', 'library');
const installed = join(folder, 'node_modules', 'ipc-sextant');
const dapp = join(folder, 'dapp');
const { trust } = demoInfo('alpha');
const run = async (...args: string[]) => (await promisify(execFile)(process.execPath, args, { cwd: folder })).stdout;
const tsc = (...args: string[]) => run(join(checkout, 'node_modules/typescript/bin/tsc'), ...args);

/** The oldest Node that the package supports, where the machine has it. */
const SYSTEM_NODE = '/usr/bin/node';
/** Gzipped bytes of the bundle. The WASM verifier is a file beside it. */
const BALANCE_BUDGETS = { client: 140_000, provider: 140_000 };

async function typeCheck(root: string, skipLibCheck: boolean) {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck,
    module: 'preserve',
    jsx: 'react-jsx',
    allowImportingTsExtensions: true,
  };
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  await tsc('-p', root);
}

/** With Vite's default settings. */
async function bundled(root: string) {
  const config = { root, configFile: false, logLevel: 'error' } as const;
  await build(config);
  return preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
}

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

test('the Node script prints a proven balance', { tag: '@long' }, async ({ demoRpc }) => {
  const { url } = await demoRpc('alpha');
  expect(await run('script/balance.mjs', url, trust, ADA, DEMO_NOW)).toMatch(
    /^After block 263, 0x18a2\w+ provably holds [1-9]\d+ attoFIL\.\n$/,
  );
});

test('the dapp type-checks, and reads with viem and with ethers', { tag: '@long' }, async ({
  page,
  demoRpc,
  serve,
}) => {
  await typeCheck(dapp, true);
  const server = await bundled(dapp);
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

test('the Node script follows a withdrawal, and many requests at once bring no warning', { tag: '@long' }, async ({
  demoRpc,
}) => {
  const node = (...args: string[]) =>
    promisify(execFile)(existsSync(SYSTEM_NODE) ? SYSTEM_NODE : process.execPath, args, { cwd: folder, env: {} });
  const [alpha, root] = [(await demoRpc('alpha')).url, (await demoRpc('root')).url];
  const parent = { rpc: root, trust: demoInfo('root').trust };
  const { stdout, stderr } = await node(
    'script/withdrawal.mjs',
    TX.release,
    alpha,
    trust,
    root,
    parent.trust,
    DEMO_NOW,
  );
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^Paid: [\d.]+ FIL reached 0x18a2\w+ on /), 'Delivered\n']);

  const crowd = `
    import { createClient, createProvider } from 'ipc-sextant';
    const options = { ...${JSON.stringify({ rpc: alpha, trust, parent })}, now: () => ${Date.parse(DEMO_NOW)} };
    const [client, provider] = [createClient({ ...options, store: 'store' }), createProvider(options)];
    const all = await Promise.all(Array.from({ length: 15 }, (_, at) => Promise.all([
      client.waitFor({ height: 40 + at, rung: 'committed' }),
      client.call('${TOKEN}', '0x18160ddd'),
      provider.request({ method: 'eth_getBalance', params: ['${ADA}', 'latest'] }),
    ])));
    await Promise.all([client.close(), provider.close()]);
    console.log([...new Set(all.flatMap(([rung, call]) => [rung.verdict, call.verdict]))].join());`;
  expect(await node('--trace-warnings', '--input-type=module', '-e', crowd)).toEqual({
    stdout: 'verified\n',
    stderr: '',
  });
});

test('a page follows a withdrawal in a worker, from the trust of the parent alone', { tag: '@long' }, async ({
  page,
  demoRpc,
}) => {
  const example = join(folder, 'finality');
  await typeCheck(example, false);
  const server = await bundled(example);
  try {
    await page.goto(server.resolvedUrls!.local[0]);
    const fields = {
      subnet: demoInfo('alpha').subnetId,
      rpc: (await demoRpc('alpha')).url,
      parentRpc: (await demoRpc('root')).url,
      parentTrust: demoInfo('root').trust,
      now: DEMO_NOW,
      tx: TX.release,
    };
    for (const [name, value] of Object.entries(fields)) await page.locator(`[name=${name}]`).fill(value);
    await page.getByRole('button', { name: 'Follow' }).click();
    await expect(page.locator('output')).toHaveText(/^Paid: [\d.]+ FIL reached 0x18a2/);
    await expect(page.locator('section')).toHaveText(
      /^Parent-final up to block \d+ ✓ verified.*relayer-stopped: raised/,
    );
    expect(page.workers().map((worker) => worker.url())).toContainEqual(expect.stringContaining('checker.worker'));
    expect(await page.evaluate(() => indexedDB.databases())).toMatchObject([{ name: 'sextant-example' }]);
  } finally {
    await server.close();
  }
});

test("a page that reads a balance stays within its budget, and none of Node's modules", { tag: '@long' }, async ({
  page,
  demoRpc,
}) => {
  const chunks = join(installed, 'lib', 'browser');
  const sources = readdirSync(chunks).map((name) => readFileSync(join(chunks, name), 'utf8'));
  expect(sources.flatMap((source) => /(from |import\()"node:\w+/.exec(source)?.[0] ?? [])).toEqual([]);

  const root = join(folder, 'balance');
  mkdirSync(root);
  writeFileSync(
    join(root, 'index.html'),
    `<link rel="icon" href="data:,"><script type="module">
      import { createClient, createProvider } from 'ipc-sextant';
      const options = { ...${JSON.stringify({ rpc: (await demoRpc('alpha')).url, trust })}, now: () => ${Date.parse(DEMO_NOW)} };
      const reads = {
        client: async () => (await createClient(options).account('${ADA}')).balance,
        provider: () => createProvider(options).request({ method: 'eth_getBalance', params: ['${ADA}', 'latest'] }),
        worker: async () => (await createClient({ ...options, worker: true }).call('${TOKEN}', '0x18160ddd')).output,
      };
      reads[location.search.slice(1)]().then((amount) => document.body.append(BigInt(amount)));
    </script>`,
  );
  const server = await bundled(root);
  const assets = new Set<string>();
  page.on('request', (request) => assets.add(/\/assets\/.*\.js$/.exec(request.url())?.[0] ?? 'index.html'));
  async function read(way: string) {
    assets.clear();
    await page.goto(`${server.resolvedUrls!.local[0]}?${way}`);
    await expect(page.locator('body')).toHaveText(/^[1-9]\d+$/);
    return [...assets].reduce((sum, path) => sum + gzipSync(readFileSync(join(root, 'dist', path))).length, 0);
  }
  try {
    for (const [way, budget] of Object.entries(BALANCE_BUDGETS)) {
      const bytes = await read(way);
      console.log(`A balance through the ${way}: ${bytes} bytes, gzipped`);
      expect(bytes).toBeLessThan(budget);
    }
    await read('worker');
    expect(page.workers().map((worker) => worker.url())).toContainEqual(expect.stringContaining('replay.worker'));
  } finally {
    await server.close();
  }
});
