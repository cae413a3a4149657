import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { run } from '../../src/cli/program.ts';

export const CLI_PATH = fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url));

const outcome = (code: number, stdout: string, stderr: string) => ({
  code,
  stdout,
  stderr,
  get json() {
    return JSON.parse(stdout);
  },
});

/** Runs the command in this process, which is many times quicker than `spawnSextant`. One at a time. */
export async function sextant(...args: string[]) {
  const written = { stdout: '', stderr: '' };
  const streams = (['stdout', 'stderr'] as const).map((name) => {
    const { write } = process[name];
    process[name].write = (text: string | Uint8Array) => {
      written[name] += text;
      return true;
    };
    return () => Object.assign(process[name], { write });
  });
  try {
    return outcome(await run(args), written.stdout, written.stderr);
  } finally {
    for (const restore of streams) restore();
  }
}

export function spawnSextant(...args: string[]): Promise<ReturnType<typeof outcome>> {
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI_PATH, ...args], (error, stdout, stderr) =>
      resolve(outcome(Number(error?.code ?? 0), stdout, stderr)),
    );
  });
}
