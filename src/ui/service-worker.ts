/** Keeps a copy of the page, so that it opens offline. The build fills in `BUILD`, and emits this file alone. */

declare const BUILD: { readonly id: string; readonly files: readonly string[] };

interface WorkerEvent {
  readonly request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

// The page is compiled with the DOM's types, which leave a service worker's out.
const worker = self as unknown as {
  readonly registration: { readonly scope: string };
  readonly clients: { claim(): Promise<void> };
  addEventListener(type: 'install' | 'activate' | 'fetch', listener: (event: WorkerEvent) => void): void;
};

const { scope } = worker.registration;
/** One origin may host several copies of the page, each under its own path. */
const PREFIX = `sextant ${scope} `;
const CACHE = PREFIX + BUILD.id;
const FILES = new Set(BUILD.files);

async function install(): Promise<void> {
  const cache = await caches.open(CACHE);
  // A name under `assets` holds a hash of its content, so the browser's own copy of it is right.
  const requests = BUILD.files.map(
    (file) => new Request(scope + file, { cache: isHashed(file) ? 'default' : 'no-cache' }),
  );
  await cache.addAll(requests);
}

/** A new worker becomes active only once no tab runs the older build. */
async function activate(): Promise<void> {
  for (const name of await caches.keys()) if (name.startsWith(PREFIX) && name !== CACHE) await caches.delete(name);
  await worker.clients.claim();
}

const isHashed = (file: string): boolean => file.startsWith('assets/');

async function answer(request: Request, file: string): Promise<Response> {
  const cache = await caches.open(CACHE);
  const kept = await cache.match(scope + file, { ignoreVary: true });
  if (kept && isHashed(file)) return kept;
  try {
    const response = await fetch(request);
    // The host's settings change without a new build.
    if (file === 'sextant.json' && response.ok) await cache.put(scope + file, response.clone()).catch(() => undefined);
    return response.status >= 500 && kept ? kept : response;
  } catch (error) {
    if (kept) return kept;
    throw error;
  }
}

worker.addEventListener('install', (event) => event.waitUntil(install()));
worker.addEventListener('activate', (event) => event.waitUntil(activate()));
worker.addEventListener('fetch', (event) => {
  const { url, method } = event.request;
  const file = url
    .slice(scope.length)
    .replace(/[?#].*/, '')
    .replace(/^index\.html$/, '');
  if (method === 'GET' && url.startsWith(scope) && FILES.has(file)) event.respondWith(answer(event.request, file));
});
