// Builds what the package ships: the verifier, the page in `dist`, the command and the library in `lib`.
// npm runs it for `npm pack`, for an install from git, and after an install in a checkout.
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { install, markInstalled, root, run } from './install.mjs';

if (!process.env.SEXTANT_INSTALLING) {
  if (['ci', 'install'].includes(process.env.npm_command)) markInstalled();
  await install();
  await import('./build-wasm.mjs');
  run('vite build --logLevel warn');
  run('node scripts/build-lib.mjs');
  chmodSync(join(root, 'lib', 'cli', 'main.js'), 0o755);
}
