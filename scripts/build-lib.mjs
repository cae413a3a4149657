// Bundles the command and the library with what they use of their dependencies, so that the package installs light.
// They go to `lib`, or to the folder that is named.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { build } from 'rolldown';
import { dts } from 'rolldown-plugin-dts';
import { root, run } from './install.mjs';

const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
/** The last two are native extras of `ws`, which does without them. */
const EXTERNAL = [...Object.keys({ ...dependencies, ...optionalDependencies }), 'bufferutil', 'utf-8-validate'];
const external = (id) => EXTERNAL.some((name) => id === name || id.startsWith(`${name}/`));

/** The source names files and workers relative to itself. Every chunk lies two folders below the package's root. */
const relocateUrls = (folder) => ({
  name: 'relocate-urls',
  transform: {
    filter: { id: { exclude: /node_modules/ }, code: 'import.meta.url' },
    handler(code, id) {
      return code.replace(/new URL\('(\.[^']*)', import\.meta\.url\)/g, (_, path) => {
        const target = join(dirname(id), path);
        if (!target.endsWith('.ts'))
          return `new URL('../../${relative(root, target).replaceAll(sep, '/')}', import.meta.url)`;
        const fileName = `${folder}/${basename(target, '.ts')}.js`;
        this.emitFile({ type: 'chunk', id: target, fileName });
        return `new URL('../${fileName}', import.meta.url)`;
      });
    },
  },
});

/** The library's store and workers are another module in a page, so that no module of Node's gets into its bundle. */
const browserPlatform = {
  name: 'browser-platform',
  resolveId: {
    filter: { id: /^\.\/platform\.ts$/ },
    handler: (_, importer) =>
      dirname(importer) === join(root, 'src', 'library') ? join(dirname(importer), 'platform.browser.ts') : null,
  },
};

/** Gives the paths of the modules that went in. */
async function bundle(dir, platform, folder, input) {
  const { output } = await build({
    cwd: root,
    input,
    platform,
    external,
    plugins: [relocateUrls(folder), platform === 'browser' && browserPlatform],
    transform: { target: 'node20' },
    output: { dir, chunkFileNames: `${folder}/[name]-[hash].js` },
  });
  return output.flatMap((chunk) => chunk.moduleIds ?? []);
}

function notices(modules) {
  const folders = new Set(modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []));
  const entries = [...folders].filter((folder) => existsSync(join(folder, 'package.json')));
  return entries.sort().map((folder) => {
    const { name, version, license, repository } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const texts = readdirSync(folder)
      .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8').trim());
    return [`${name} ${version} (${license}) ${repository?.url ?? repository ?? ''}`, ...texts].join('\n\n');
  });
}

async function bundleTypes(dir) {
  const declared = join(root, '.cache', 'declarations');
  rmSync(declared, { recursive: true, force: true });
  run(`tsc -p tsconfig.lib.json --outDir "${declared}"`);
  await build({
    cwd: root,
    input: join(declared, 'index.d.ts'),
    plugins: [dts({ dtsOnly: true })],
    treeshake: { moduleSideEffects: false },
    output: { dir },
  });
  // The bundler keeps what any module on the way declares globally. No export needs it, and it would reach the user's types.
  const path = join(dir, 'index.d.ts');
  const ambient = /^\/\/\/ <reference .*\n|^declare (global|module) .*\{\n[\s\S]*?^\}\n/gm;
  writeFileSync(path, readFileSync(path, 'utf8').replace(ambient, ''));
}

async function buildLib(dir) {
  rmSync(dir, { recursive: true, force: true });
  const modules = [
    ...(await bundle(dir, 'node', 'chunks', { index: 'src/index.ts', 'cli/main': 'src/cli/main.ts' })),
    ...(await bundle(dir, 'browser', 'browser', { 'browser/index': 'src/index.ts' })),
  ];
  const head = 'The files in this folder include these packages, unmodified but for bundling.';
  writeFileSync(
    join(dir, 'THIRD-PARTY-NOTICES.txt'),
    `${[head, ...notices(modules)].join(`\n\n${'-'.repeat(80)}\n\n`)}\n`,
  );
  await bundleTypes(dir);
}

await buildLib(process.argv[2] ?? join(root, 'lib'));
