/** Builds and drives the program in `light/`, which is CometBFT's light client behind a stopwatch. */
import { execFileSync, spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { signedHeaderJson, validatorJson } from '../../src/core/cometbft/to-json.ts';
import type { GeneratedChain } from '../../test/support/generator.ts';

const cache = fileURLToPath(new URL('../../.cache/bench/', import.meta.url));

export function startGoLight(chain: GeneratedChain) {
  const [program, file] = [`${cache}light`, `${cache}chain.json`];
  mkdirSync(cache, { recursive: true });
  execFileSync('go', ['build', '-o', program, '.'], { cwd: new URL('light', import.meta.url), stdio: 'inherit' });
  const validators = chain.validators(1);
  const headers = Array.from({ length: chain.tip }, (_, i) => signedHeaderJson(chain.signedHeader(i + 1), validators));
  writeFileSync(file, JSON.stringify({ validators: validators.map(validatorJson), headers }));
  const child = spawn(program, [file], { stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    /** The milliseconds that one pass over the chain took. */
    async verify() {
      child.stdin.write('\n');
      const { done, value } = await lines.next();
      if (done) throw new Error("CometBFT's light client refused the chain.");
      return Number(value);
    },
    close: () => child.stdin.end(),
  };
}
