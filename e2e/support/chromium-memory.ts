/** A page's memory as Chromium's developer tools measure it, with no help from the page. */
import type { CDPSession, Page } from '@playwright/test';

type Send = (method: string, params?: object) => Promise<any>;

export const ISOLATED = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

async function attach(cdp: CDPSession, targetId: string): Promise<Send> {
  const { sessionId } = await cdp.send('Target.attachToTarget', { targetId });
  let lastId = 0;
  return (method, params) =>
    new Promise((resolve, reject) => {
      const id = ++lastId;
      cdp.on('Target.receivedMessageFromTarget', function hear(event) {
        const reply = event.sessionId === sessionId && JSON.parse(event.message);
        if (reply.id !== id) return;
        cdp.off('Target.receivedMessageFromTarget', hear);
        if (reply.error) reject(new Error(`${method}: ${reply.error.message}`));
        else resolve(reply.result);
      });
      cdp
        .send('Target.sendMessageToTarget', { sessionId, message: JSON.stringify({ id, method, params }) })
        .catch(reject);
    });
}

/** The heap figures leave WASM memory out, so every live `WebAssembly.Memory` is looked up. */
async function wasmBytes(send: Send): Promise<number> {
  const { result } = await send('Runtime.evaluate', { expression: 'WebAssembly.Memory.prototype' });
  const { objects } = await send('Runtime.queryObjects', { prototypeObjectId: result.objectId });
  const functionDeclaration = 'function () { return this.reduce((sum, { buffer }) => sum + buffer.byteLength, 0); }';
  const total = await send('Runtime.callFunctionOn', { objectId: objects.objectId, functionDeclaration });
  await send('Runtime.releaseObject', { objectId: objects.objectId });
  return total.result.value;
}

async function measureThread(send: Send) {
  const wasm = await wasmBytes(send);
  // The second collection finds what the finalisers of the first let go.
  for (const _ of [1, 2]) await send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize, embedderHeapUsedSize } = await send('Runtime.getHeapUsage');
  return { heap: usedSize + backingStorageSize, dom: embedderHeapUsedSize as number, wasm };
}

/** Collects garbage in the page and each of its workers first. */
export async function chromiumMemory(page: Page) {
  const cdp = await page.context().newCDPSession(page);
  const { targetInfos } = await cdp.send('Target.getTargets');
  const own = new Set(page.workers().map((worker) => worker.url()));
  const workers = [];
  for (const { type, url, targetId } of targetInfos) {
    if (type === 'worker' && own.has(url)) workers.push(await measureThread(await attach(cdp, targetId)));
  }
  const main = await measureThread((method, params) => cdp.send(method as any, params));
  await cdp.detach();
  const total = [main, ...workers].reduce((sum, { heap, dom, wasm }) => sum + heap + dom + wasm, 0);
  return { page: main, workers, total };
}

export async function collectGarbage(page: Page) {
  const cdp = await page.context().newCDPSession(page);
  await cdp.send('HeapProfiler.collectGarbage');
  await cdp.detach();
}

/** The bytes of a figure such as `12.3 MiB`. */
export function parseBytes(text: string) {
  const [, amount, unit] = /([\d.]+) (B|KiB|MiB|GiB)/.exec(text)!;
  return Number(amount) * 1024 ** ['B', 'KiB', 'MiB', 'GiB'].indexOf(unit);
}
