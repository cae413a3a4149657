/** What a browser will say about its memory. Only Chromium answers the first two. */

interface Breakdown {
  readonly bytes: number;
  readonly attribution: readonly { readonly url: string; readonly scope: string }[];
}

const measuring = performance as {
  readonly memory?: { readonly usedJSHeapSize: number };
  measureUserAgentSpecificMemory?(): Promise<{ breakdown: readonly Breakdown[] }>;
};

/** The page's JavaScript heap with its array buffers, garbage included. */
export const heapBytes = (): number | undefined => measuring.memory?.usedJSHeapSize;

/** It takes a host that sends the COOP and COEP headers. */
export const canMeasureWorkers = (): boolean => measuring.measureUserAgentSpecificMemory !== undefined;

export interface WorkerHeap {
  /** Its script's name, such as `checker`. */
  readonly name: string;
  readonly bytes: number;
}

/** The browser answers at its next garbage collection, which can be twenty seconds away. */
export async function measureWorkers(): Promise<WorkerHeap[] | undefined> {
  const result = await measuring.measureUserAgentSpecificMemory?.().catch(() => undefined);
  return result?.breakdown
    .flatMap(({ bytes, attribution: [owner] }) =>
      owner?.scope === 'DedicatedWorkerGlobalScope' && bytes
        ? { name: /([a-z0-9]+)[^/]*$/i.exec(owner.url)?.[1] ?? 'other', bytes }
        : [],
    )
    .sort((a, b) => a.name.localeCompare(b.name) || b.bytes - a.bytes);
}

export interface Quota {
  readonly usage?: number;
  readonly quota?: number;
}

export async function storageQuota(): Promise<Quota> {
  try {
    const { usage, quota } = await navigator.storage.estimate();
    return { usage, quota };
  } catch {
    return {};
  }
}

const collections: FinalizationRegistry<() => void> = new FinalizationRegistry((listener) => {
  afterEachCollection(listener);
  listener();
});

/** No API announces a full collection, but only a full one finalises an object that nothing refers to. */
export function afterEachCollection(listener: () => void): void {
  collections.register({}, listener);
}

/** Calls `listener` when the page loads one of its scripts for the first time. */
export function afterNewCode(listener: () => void): void {
  const loaded = new Set<string>();
  new PerformanceObserver((list) => {
    const before = loaded.size;
    for (const { name } of list.getEntries())
      if (name.startsWith(location.origin) && name.endsWith('.js')) loaded.add(name);
    if (loaded.size > before) listener();
  }).observe({ type: 'resource' });
}
