import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Optimising would only make a cold build longer. With the same flags, all peers share their compiled packages. */
const FLAGS = ['-buildvcs=false', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];

export async function goBuild(folder: string, binary: string, ...flags: string[]) {
  await promisify(execFile)('go', ['build', ...FLAGS, ...flags, '-o', binary, '.'], {
    cwd: folder,
    env: { ...process.env, CGO_ENABLED: '0' },
  });
}
