/** The browser's half of `gpu.spec.ts`. */
import { equalBytes } from '../../src/core/bytes.ts';
import { type BackendChoice, createBulkHasher } from '../../src/workers/hashing/bulk-hasher.ts';
import { loadWasmHasher } from '../../src/workers/hashing/wasm-hasher.ts';
import { compareWithNoble, data, nobleTree } from '../../test/workers/hash-cases.ts';

export async function compare(choice: BackendChoice) {
  const hasher = await createBulkHasher(choice);
  return { ...(await compareWithNoble(hasher)), ...hasher.status() };
}

/** More input than goes to the device at once. noble would be slow here, and WASM is tested against it. */
export async function compareLarge() {
  const [gpu, wasm] = [await createBulkHasher('gpu'), await loadWasmHasher()];
  const nodes = new Uint8Array(Uint32Array.from({ length: 2 ** 23 }, (_, i) => i).buffer);
  const messages = Array.from({ length: 70_000 }, (_, i) => data.subarray(i, i + (i % 9)));
  return {
    tree: equalBytes(await gpu.sha256Tree(nodes, 20, true), await wasm.sha256Tree(nodes, 20, true)),
    messages: equalBytes(await gpu.sha256(messages), await wasm.sha256(messages)),
    backend: gpu.status().backend,
  };
}

/** Hashes a tree three times. During the second, the device is lost or is given a command that it refuses. */
export async function breakInMidJob(fault: 'loss' | 'error') {
  const devices: GPUDevice[] = [];
  const { requestDevice } = GPUAdapter.prototype;
  GPUAdapter.prototype.requestDevice = async function () {
    devices.push(await requestDevice.call(this));
    return devices.at(-1)!;
  };
  const hasher = await createBulkHasher('gpu');
  const root = nobleTree(data, 13, true);
  const hashOnce = async () => ({
    right: equalBytes(await hasher.sha256Tree(data, 13, true), root),
    ...hasher.status(),
  });
  const before = await hashOnce();
  const [device] = devices as [GPUDevice];
  const { submit } = GPUQueue.prototype;
  device.queue.submit = (commands) => {
    submit.call(device.queue, fault === 'loss' ? commands : [...commands, ...commands]);
    if (fault === 'loss') device.destroy();
  };
  return [before, await hashOnce(), await hashOnce()];
}
