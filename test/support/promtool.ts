import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const cached = fileURLToPath(new URL('../../.cache/promtool', import.meta.url));
const command = [process.env.PROMTOOL, 'promtool', cached].find(
  (candidate) => candidate && spawnSync(candidate, ['--version']).status === 0,
);

export function lacksPromtool() {
  if (!command) process.stderr.write('SKIPPED: these tests need promtool, from Debian’s prometheus package.\n');
  return !command;
}

export function promtool(args: string[], input?: string) {
  const { status, stdout, stderr } = spawnSync(command!, args, { input, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}
