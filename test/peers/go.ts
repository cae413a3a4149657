import { execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';

/** Optimising would only make a cold build longer. With the same flags, all peers share their compiled packages. */
const FLAGS = ['-buildvcs=false', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];

/** True, with a warning that names `what` is skipped, where there is no Go. */
export function lacksGo(what: string) {
  if (spawnSync('go', ['version']).status === 0) return false;
  process.stderr.write(`SKIPPED: ${what} needs Go, which is not installed.\n`);
  return true;
}

export async function goBuild(folder: string, binary: string, ...flags: string[]) {
  await promisify(execFile)('go', ['build', ...FLAGS, ...flags, '-o', binary, '.'], {
    cwd: folder,
    env: { ...process.env, CGO_ENABLED: '0' },
  });
}
