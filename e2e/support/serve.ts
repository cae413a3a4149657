import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

const MAIN = fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url));

/** Runs `sextant serve` on a free port. `url` resolves once it is ready, and `stop` works before that too. */
export function startServe(...args: string[]) {
  const child = spawn(process.execPath, [MAIN, 'serve', '--port', '0', ...args]);
  const exited = once(child, 'exit');
  let output = '';
  const url = new Promise<string>((ready, fail) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (text) => {
        output += text;
        const address = / at (http:\S+)\n/.exec(output)?.[1];
        if (address) ready(address);
      });
    }
    void exited.then(() => fail(new Error(`sextant serve ended: ${output}`)));
  });
  return { url, output: () => output, stop: () => Promise.all([exited, child.kill()]) };
}
