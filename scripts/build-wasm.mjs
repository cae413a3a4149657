// Compiles `wasm/` to `wasm/build/verifier.wasm`. It runs on Node 20, does nothing while the output
// is fresh, and keeps standard output free for the command that follows.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const wasm = fileURLToPath(new URL('../wasm', import.meta.url));
const build = join(wasm, 'build');
const output = join(build, 'verifier.wasm');
const stamp = join(build, 'stamp');

function sourceDigest() {
  const hash = createHash('sha256').update(readFileSync(fileURLToPath(import.meta.url)));
  hash.update(createRequire(import.meta.url)('assemblyscript/package.json').version);
  for (const folder of ['generate', 'src']) {
    for (const name of readdirSync(join(wasm, folder)).sort()) {
      hash.update(name).update(readFileSync(join(wasm, folder, name)));
    }
  }
  return hash.digest('hex');
}

/** Renames into place, so that a process running beside this one never reads half a file. */
function write(path, content) {
  writeFileSync(`${path}.${process.pid}`, content);
  renameSync(`${path}.${process.pid}`, path);
}

async function compile() {
  const { default: asc } = await import('assemblyscript/asc');
  // Warning 201 is about 64-bit pointers, which this module never has. 112 is about exports, and `readTwin` is none.
  const flags =
    '-O3 --runtime stub --noAssert --use abort= --enable simd --disableWarning 201 --disableWarning 112'.split(' ');
  const { error } = await asc.main(['src/verifier.ts', '--baseDir', wasm, '--outFile', 'out.wasm', ...flags], {
    stdout: process.stderr,
    stderr: process.stderr,
    writeFile: (_, content) => write(output, content),
  });
  if (error) {
    console.error(`The WASM module did not compile: ${error.message}`);
    process.exit(2);
  }
}

const wanted = sourceDigest();
if (!existsSync(output) || !existsSync(stamp) || readFileSync(stamp, 'utf8') !== wanted) {
  console.error('Building the WASM verifier…');
  mkdirSync(build, { recursive: true });
  const { generatedFiles } = await import('../wasm/generate/index.mjs');
  for (const [name, source] of Object.entries(generatedFiles())) write(join(build, name), source);
  await compile();
  write(stamp, wanted);
}
