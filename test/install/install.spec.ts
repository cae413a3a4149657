/** Installs the package as a user would, outside the checkout and on the machine's own Node. */
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, lstatSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from '../../e2e/support/index.ts';
import { DEMO_NOW, demoInfo } from '../support/demo.ts';

const checkout = fileURLToPath(new URL('../..', import.meta.url));
const TOKEN = '0xc056bebe80def745f4263e9b07db5bf25358966a';
const ADA = '0x18a277178279b7e740b830ec1270de8962dc0f34';
const TYPED = `import { createProvider } from 'ipc-sextant';
// @ts-expect-error A number is no set of options.
createProvider(1);
`;

/** Without what npm adds for its scripts: the checkout's tools, its Node 24 and its settings. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_/.test(name) || /registry|proxy|cafile|config_cache$/.test(name),
    ),
  ),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

const run = async (cwd: string, command: string, ...args: string[]) => {
  const { stdout, stderr } = await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 });
  expect(stderr).not.toMatch(/MaxListenersExceeded/);
  return stdout;
};

const bytesIn = (folder: string) =>
  readdirSync(folder, { recursive: true }).reduce((sum, path) => sum + lstatSync(join(folder, `${path}`)).size, 0);

const WAYS: Record<string, (folder: string) => Promise<string>> = {
  async 'a tarball'(folder) {
    await run(checkout, 'npm', 'pack', '--pack-destination', folder);
    return `./${readdirSync(folder).find((name) => name.endsWith('.tgz'))}`;
  },
  'a git URL': async () => `git+${pathToFileURL(checkout)}`,
};

for (const [way, specifier] of Object.entries(WAYS)) {
  test(`installed from ${way}, the command, the demo and the library work`, async ({ page, demoRpc }) => {
    const folder = mkdtempSync(join(tmpdir(), 'sextant-install-'));
    const bin = join(folder, 'node_modules', '.bin', 'sextant');
    let server: ReturnType<typeof spawn> | undefined;
    try {
      writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
      const flags = [
        '--prefer-offline',
        '--no-audit',
        '--no-fund',
        ...(way === 'a tarball' ? ['--engine-strict'] : []),
      ];
      await run(folder, 'npm', 'install', ...flags, await specifier(folder));
      expect(bytesIn(join(folder, 'node_modules'))).toBeLessThan(60e6);

      const { url } = await demoRpc('alpha');
      const { trust } = demoInfo('alpha');
      const sextant = async (...args: string[]) =>
        JSON.parse(await run(folder, bin, ...args, '--trust', trust, '--now', DEMO_NOW, '--json'));
      expect(await sextant('verify', '--rpc', url)).toMatchObject({ verdict: 'verified', height: 264 });
      const called = await sextant('call', TOKEN, '0x18160ddd', '--rpc', url, '--export', 'call.car');
      expect(called.verdict).toBe('verified');
      expect(await sextant('check', 'call.car')).toEqual(called);

      server = spawn(bin, ['serve', '--port', '0'], { cwd: folder, env });
      let output = '';
      for (const stream of [server.stdout!, server.stderr!]) stream.on('data', (text) => (output += text));
      await expect.poll(() => output).toMatch(/ at http:\S+\n/);
      await page.goto(/ at (http:\S+)\n/.exec(output)![1]);
      await expect(page.getByTestId('phase')).toHaveAttribute('data-phase', 'following');

      const peer = /\/ip4\S+\/ws\/p2p\/\w+/.exec(output)![0];
      expect(await sextant('verify', '--to', '2', '--peer', peer)).toMatchObject({ verdict: 'verified' });
      expect(output).not.toMatch(/MaxListenersExceeded/);

      const bridge = spawn(bin, ['bridge', '--rpc', url, '--port', '0'], { cwd: folder, env });
      let printed = '';
      bridge.stdout.on('data', (text) => (printed += text));
      await expect
        .poll(() => printed)
        .toMatch(/webrtc-direct/)
        .finally(() => bridge.kill());

      // The library needs no native module.
      for (const name of ['node-datachannel', '@node-datachannel'])
        rmSync(join(folder, 'node_modules', name), { recursive: true });
      cpSync(join(checkout, 'examples'), join(folder, 'examples'), { recursive: true });
      expect(await run(folder, 'node', 'examples/script/balance.mjs', url, trust, ADA, DEMO_NOW)).toMatch(
        /^After block 263, 0x\w+ provably holds \d+ attoFIL/,
      );

      writeFileSync(join(folder, 'typed.ts'), TYPED);
      await run(
        folder,
        join(checkout, 'node_modules', '.bin', 'tsc'),
        '--noEmit',
        '--strict',
        '--module',
        'nodenext',
        'typed.ts',
      );
    } finally {
      if (server?.kill()) await once(server, 'exit');
      rmSync(folder, { recursive: true, force: true });
    }
  });
}
