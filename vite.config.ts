import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { defineConfig, type Plugin, transformWithOxc } from 'vite';
import { CHUNKS } from './scripts/chunks.ts';

/** Sources are the user's choice, so connections stay open to any host. Code comes from the page's own files alone. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
  "frame-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "manifest-src 'self'",
  "connect-src 'self' http: https: ws: wss:",
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** A meta tag needs no help from the host. The development server injects inline code, so it goes without. */
const securityPolicy: Plugin = {
  name: 'content-security-policy',
  apply: 'build',
  transformIndexHtml: (html) =>
    html.replace('<meta name="viewport"', `<meta http-equiv="Content-Security-Policy" content="${POLICY}" />\n    $&`),
};

/** Writes the service worker last, with the list of every other file of the build. */
const offlineCopy: Plugin = {
  name: 'offline-copy',
  apply: 'build',
  async writeBundle({ dir = 'dist' }) {
    const paths = readdirSync(dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && entry.name !== 'service-worker.js')
      .map((entry) => join(entry.parentPath, entry.name))
      .sort();
    const digest = paths.reduce((hash, path) => hash.update(readFileSync(path)), createHash('sha256'));
    // Some hosts redirect `index.html` to its folder, and a redirected answer cannot open a page.
    const files = paths.map((path) =>
      relative(dir, path)
        .replaceAll(sep, '/')
        .replace(/^index\.html$/, ''),
    );
    const source = readFileSync(new URL('src/ui/service-worker.ts', import.meta.url), 'utf8');
    const { code } = await transformWithOxc(source, 'service-worker.ts');
    const build = JSON.stringify({ id: digest.digest('hex').slice(0, 16), files });
    writeFileSync(join(dir, 'service-worker.js'), `const BUILD = ${build};\n${code.replace('export {};', '')}`);
  },
};

/** npm installs these once for each of libp2p's packages, since another version has the top folder. */
function oneCopyOfEachVersion(): Plugin {
  const first = new Map<string, string>();
  return {
    name: 'one-copy-of-each-version',
    enforce: 'pre',
    resolveId: {
      filter: { id: /^(protons-runtime|p-event|p-timeout)$/ },
      async handler(name, importer) {
        const found = await this.resolve(name, importer);
        if (!found) return found;
        const folder = found.id.slice(0, found.id.lastIndexOf(`/${name}/`) + name.length + 1);
        const key = `${name}@${JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')).version}`;
        if (!first.has(key)) first.set(key, found.id);
        return { ...found, id: first.get(key) as string };
      },
    },
  };
}

export default defineConfig({
  // Relative addresses let one build run under any base path.
  base: './',
  cacheDir: '.cache/vite',
  plugins: [oneCopyOfEachVersion(), securityPolicy, offlineCopy],
  worker: { format: 'es' },
  build: {
    target: 'es2023',
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1024,
    rolldownOptions: {
      // The facade loads on demand some parts that the commands can do without, and the page cannot.
      checks: { ineffectiveDynamicImport: false },
      output: {
        codeSplitting: { groups: CHUNKS },
      },
    },
  },
});
