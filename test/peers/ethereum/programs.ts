/** Gets outside Ethereum clients from their registries, at pinned versions, into `.cache`. */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { goBuild } from '../go.ts';

const FOUNDRY = '1.7.1';

export const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const cached = (path: string) => here(`../../../.cache/ethereum-clients/${path}`);

export const run = async (program: string, args: string[], options = {}) =>
  (await promisify(execFile)(program, args, { encoding: 'utf8', ...options })).stdout.trim();

/** False, with a warning, if `fetch` fails. */
async function obtained(what: string, fetch: () => Promise<unknown>) {
  try {
    await fetch();
    return true;
  } catch (error) {
    process.stderr.write(`SKIPPED: ${what} could not be had. ${(error as Error).message.trim().slice(-300)}\n`);
    return false;
  }
}

/** Fills a folder, unless it already holds all of `version`. */
async function installed(name: string, version: string, install: (folder: string) => Promise<unknown>) {
  const [folder, stamp] = [cached(name), cached(`${name}/version`)];
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === version) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  if (!(await obtained(name, () => install(folder)))) return undefined;
  writeFileSync(stamp, version);
  return folder;
}

async function foundry(tool: 'cast' | 'forge') {
  const release = `@foundry-rs/${tool}-${process.platform}-${process.arch.replace('x64', 'amd64')}@${FOUNDRY}`;
  const folder = await installed(tool, release, async (cwd) => {
    await run('tar', ['xzf', await run('npm', ['pack', '--silent', release], { cwd })], { cwd });
  });
  return folder && `${folder}/package/bin/${tool}`;
}

/** A Python that has web3.py. */
async function python() {
  const pins = here('requirements.txt');
  const folder = await installed('web3.py', readFileSync(pins, 'utf8'), async (folder) => {
    await run('python3', ['-m', 'venv', folder]);
    await run(`${folder}/bin/pip`, ['install', '--quiet', '--no-compile', '--no-deps', '-r', pins]);
  });
  return folder && `${folder}/bin/python`;
}

/** Once the modules are here, a build that fails is a fault. */
async function ethclient() {
  if (!(await obtained('go-ethereum', () => run('go', ['list', '-deps', '.'], { cwd: here('.') })))) return undefined;
  await goBuild(here('.'), cached('ethclient'));
  return cached('ethclient');
}

export const PROGRAMS = { cast: () => foundry('cast'), forge: () => foundry('forge'), python, ethclient };

/** A new project with `Bell.sol`, as options for running forge. All that it sets is the compiler. */
export function forgeProject() {
  const cwd = cached('project');
  rmSync(cwd, { recursive: true, force: true });
  cpSync(here('forge/Bell.sol'), `${cwd}/src/Bell.sol`);
  writeFileSync(`${cwd}/foundry.toml`, `[profile.default]\nsolc = ${JSON.stringify(here('forge/solc.mjs'))}\n`);
  return { cwd, env: { ...process.env, HOME: cwd } };
}
