import { defineConfig } from 'vite';

export default defineConfig({
  // Relative addresses let one build run under any base path.
  base: './',
  cacheDir: '.cache/vite',
  worker: { format: 'es' },
  build: { target: 'es2023', assetsInlineLimit: 0, reportCompressedSize: false, chunkSizeWarningLimit: 1024 },
});
