/** Calls the module without its table manager, so that a test chooses the widths and even the generator. */
import type { KeyType } from '../../src/core/cometbft/types.ts';
import type { SignatureCheck } from '../../src/core/signatures.ts';
import { CURVES } from '../../src/workers/wasm/curves.ts';
import { Instance } from '../../src/workers/wasm/module.ts';
import { writeJob } from '../../src/workers/wasm/verifier.ts';

export function widthsOf(type: KeyType) {
  const { keyTiers, generatorTiers } = CURVES[type];
  return generatorTiers.flatMap((base) => keyTiers.map((key) => ({ generator: base.width, key: key.width })));
}

/** All checks are by one valid key. */
export function verifyWith(
  module: WebAssembly.Module,
  checks: readonly SignatureCheck[],
  widths: { generator: number; key: number },
  generator?: Uint8Array,
) {
  const { type, bytes } = checks[0]!.key;
  const instance = new Instance(module);
  let end = instance.wasm.heapBase();
  const build = (key: Uint8Array, width: number) => {
    const table = end;
    end += instance.wasm[`${type}TableBytes`](width);
    instance.reserve(end);
    instance.bytes.set(key, table);
    if (!instance.wasm[`${type}BuildTable`](table, width)) throw new Error('The key is not on the curve.');
    return table;
  };
  const base = build(generator ?? CURVES[type].generator, widths.generator);
  const table = build(bytes, widths.key);
  checks.reduce((job, check) => writeJob(instance, job, table, check), end + 64);
  instance.wasm[`${type}Verify`](end + 64, checks.length, base, end);
  return checks.map((_, i) => instance.bytes[end + i] === 1);
}
