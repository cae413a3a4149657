// Compiles `wasm/` to the verifier's two builds in `wasm/build`. It runs on Node 20, does nothing while the output
// is fresh, and keeps standard output free for the command that follows.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const wasm = fileURLToPath(new URL('../wasm', import.meta.url));
const build = join(wasm, 'build');
const BUILDS = {
  plain: { output: join(build, 'verifier.wasm'), features: 'simd' },
  fused: { output: join(build, 'verifier-fused.wasm'), features: 'simd,relaxed-simd' },
};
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

/** The generated `files` stay in a folder of the build's name, to be read. */
async function compile(kind, files) {
  const { output, features } = BUILDS[kind];
  mkdirSync(join(build, kind), { recursive: true });
  for (const [name, source] of Object.entries(files)) write(join(build, kind, name), source);
  const { default: asc } = await import('assemblyscript/asc');
  // Warning 201 is about 64-bit pointers, which this module never has. 112 is about exports, and `readTwin` is none.
  const flags = `-O3 --runtime stub --noAssert --use abort= --enable ${features} --disableWarning 201 --disableWarning 112`;
  const { error } = await asc.main(
    ['src/verifier.ts', '--baseDir', wasm, '--outFile', 'out.wasm', ...flags.split(' ')],
    {
      stdout: process.stderr,
      stderr: process.stderr,
      readFile(name, folder) {
        const path = resolve(folder, name);
        if (dirname(path) === build) return files[basename(path)] ?? null;
        return existsSync(path) ? readFileSync(path, 'utf8') : null;
      },
      writeFile: (_, content) => write(output, content),
    },
  );
  if (error) {
    console.error(`The WASM module did not compile: ${error.message}`);
    process.exit(2);
  }
}

const wanted = sourceDigest();
const isBuilt = [stamp, ...Object.values(BUILDS).map(({ output }) => output)].every((path) => existsSync(path));
if (!isBuilt || readFileSync(stamp, 'utf8') !== wanted) {
  console.error('Building the WASM verifier…');
  const { generatedFiles } = await import('../wasm/generate/index.mjs');
  for (const [kind, files] of Object.entries(generatedFiles())) await compile(kind, files);
  write(stamp, wanted);
}
