import { defineConfig, type Plugin } from 'vite';

/** Sources are the user's choice, so connections stay open to any host. Code comes from the page's own files alone. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "worker-src 'self'",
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

export default defineConfig({
  // Relative addresses let one build run under any base path.
  base: './',
  cacheDir: '.cache/vite',
  plugins: [securityPolicy],
  worker: { format: 'es' },
  build: { target: 'es2023', assetsInlineLimit: 0, reportCompressedSize: false, chunkSizeWarningLimit: 1024 },
});
