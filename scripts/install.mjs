// Installs the locked dependencies when they are missing or stale. It runs on Node 20 before anything
// is installed, and keeps standard output free for the command that follows.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
const stamp = join(root, 'node_modules', '.sextant-lock');
const lock = join(root, '.cache', 'installing');

const lockfileDigest = () =>
  createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');
const isInstalled = () => existsSync(stamp) && readFileSync(stamp, 'utf8') === lockfileDigest();

export const markInstalled = () => writeFileSync(stamp, lockfileDigest());

/** Runs a command with the project's tools first on the path, and ends this process if it fails. */
export function run(command, env = {}) {
  const pathName = Object.keys(process.env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  const path = join(root, 'node_modules', '.bin') + delimiter + process.env[pathName];
  const { status } = spawnSync(command, {
    cwd: root,
    shell: true,
    stdio: ['ignore', 2, 2],
    env: { ...process.env, [pathName]: path, ...env },
  });
  if (status === 0) return;
  console.error(`\`${command}\` failed: see its output above.`);
  process.exit(2);
}

function isHeld() {
  try {
    return process.kill(Number(readFileSync(lock, 'utf8')), 0);
  } catch {
    return false;
  }
}

/** Two commands started at once on a fresh checkout must not install over each other. */
async function takeLock() {
  mkdirSync(join(root, '.cache'), { recursive: true });
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      return;
    } catch (error) {
      if (error.code !== 'EEXIST') throw error;
      await sleep(500);
      if (!isHeld()) rmSync(lock, { force: true });
    }
  }
}

export async function install() {
  if (isInstalled()) return;
  await takeLock();
  if (!isInstalled()) {
    console.error('Installing dependencies…');
    // The Node 24 that the scripts run on comes from an install script, and `npm pack --dry-run` passes its flag down.
    run('npm ci --include=dev --ignore-scripts=false --dry-run=false --loglevel=error', { SEXTANT_INSTALLING: '1' });
    markInstalled();
  }
  rmSync(lock, { force: true });
}
