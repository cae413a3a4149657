/** Runs a module of ours in Chromium, bundled as the page is. */
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium, type Page } from '@playwright/test';
import sirv from 'sirv';
import { build } from 'vite';
import { ensureBrowser } from '../../scripts/ensure-browser.mjs';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** These headers make the browser's clock fine enough for short timings. */
const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

export const launchBrowser = (args: string[] = []) => chromium.launch({ executablePath: ensureBrowser(), args });

/** Serves an empty page on loopback, with `entry` as `/entry.js` and `files` beside it. */
export async function serveModule(entry: URL, files: Record<string, Uint8Array> = {}) {
  const outDir = mkdtempSync(join(tmpdir(), 'sextant-module-'));
  await build({
    root,
    configFile: false,
    publicDir: false,
    logLevel: 'error',
    worker: { format: 'es' },
    build: {
      outDir,
      target: 'es2023',
      assetsInlineLimit: 0,
      reportCompressedSize: false,
      rolldownOptions: {
        input: fileURLToPath(entry),
        preserveEntrySignatures: 'strict',
        output: { entryFileNames: 'entry.js' },
      },
    },
  });
  for (const [name, content] of Object.entries({ 'index.html': '<!doctype html><title>Sextant</title>', ...files })) {
    writeFileSync(join(outDir, name), content);
  }
  const setHeaders = (response: any) => response.setHeaders(new Map(Object.entries(ISOLATED)));
  const server = createServer(sirv(outDir, { setHeaders })).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close() {
      server.close().closeAllConnections();
      rmSync(outDir, { recursive: true });
    },
  };
}

export type Call = (name: string, ...args: unknown[]) => Promise<any>;

/** Calls an export of the module that `serveModule` serves to `page`. */
export const callerFor =
  (page: Page): Call =>
  (name, ...args) =>
    page.evaluate(async ([url, name, args]) => (await import(url))[name](...args), ['/entry.js', name, args] as const);

export async function inBrowser<T>(
  entry: URL,
  files: Record<string, Uint8Array>,
  work: (call: Call, page: Page) => Promise<T>,
) {
  const served = await serveModule(entry, files);
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await page.goto(served.url);
    return await work(callerFor(page), page);
  } finally {
    await browser.close();
    served.close();
  }
}

/** The tasks of the page's main thread during `work`, in milliseconds on the clock and on the processor. */
export async function mainThreadTasks(page: Page, work: () => Promise<unknown>) {
  const browser = page.context().browser()!;
  await browser.startTracing(page, { categories: ['toplevel', '__metadata'] });
  await work();
  const events: any[] = JSON.parse((await browser.stopTracing()).toString()).traceEvents;
  const threadOf = ({ pid, tid }: any) => `${pid} ${tid}`;
  const main = new Set(events.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf));
  const tasks = events.filter((event) => event.name.endsWith('::RunTask') && event.tdur && main.has(threadOf(event)));
  if (!tasks.length) throw new Error('The trace holds no task of the main thread.');
  return tasks.map(({ dur, tdur }) => ({ clockMs: dur / 1000, cpuMs: tdur / 1000 }));
}
