import { expect, test } from '@playwright/test';
import { type Call, callerFor, serveModule } from '../bench/frame/browser.ts';

let served: Awaited<ReturnType<typeof serveModule>>;
let call: Call;

test.beforeAll(async () => {
  served = await serveModule(new URL('support/gpu-page.ts', import.meta.url));
});
test.afterAll(() => served.close());
test.beforeEach(async ({ page }) => {
  await page.goto(served.url);
  call = callerFor(page);
});

test("the GPU's hashes equal noble's around every block boundary and for whole trees", { tag: '@long' }, async () => {
  expect(await call('compare', 'gpu')).toMatchObject({ tried: 24, wrong: [], backend: 'gpu' });
});

test('a job larger than one upload gives the same hashes', { tag: '@long' }, async () => {
  expect(await call('compareLarge')).toEqual({ tree: true, messages: true, backend: 'gpu' });
});

test('a software adapter is never preferred', { tag: '@long' }, async ({ page }) => {
  const isSoftware = await page.evaluate(async () => (await navigator.gpu.requestAdapter())?.info.isFallbackAdapter);
  test.skip(isSoftware === false, 'This machine has a real GPU.');
  expect(await call('compare', 'auto')).toEqual({
    tried: 24,
    wrong: [],
    backend: 'wasm',
    note: 'The only GPU here is emulated in software.',
  });
});

for (const fault of ['loss', 'error']) {
  test(`after a device's ${fault} in mid-job, WASM gives the same result`, { tag: '@long' }, async () => {
    const fallen = { right: true, backend: 'wasm', note: expect.stringContaining('The GPU failed') };
    expect(await call('breakInMidJob', fault)).toMatchObject([{ right: true, backend: 'gpu' }, fallen, fallen]);
  });
}
