import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'vite';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Builds the page once for the whole run. `SEXTANT_SKIP_BUILD=1` tests what is in `dist` already. */
export default async function buildPage() {
  if (process.env.SEXTANT_SKIP_BUILD) return;
  execFileSync(process.execPath, ['scripts/build-wasm.mjs'], { cwd: root, stdio: 'inherit' });
  await build({ root, logLevel: 'warn' });
}
