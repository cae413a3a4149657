/** The verifier's builds that are right on this engine. They differ in secp256k1 alone. */
import { type Build, compile, fuses } from '../../src/workers/wasm/module.ts';

if (!fuses()) console.warn('SKIPPED: the fused verifier needs an engine and a processor with a fused multiply-add.');

const names: Build[] = fuses() ? ['plain', 'fused'] : ['plain'];

export const BUILDS = await Promise.all(names.map(async (build) => ({ build, module: await compile(build) })));
