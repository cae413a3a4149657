// Makes a checkout ready to run: dependencies, then the WASM verifier.
import { install } from './install.mjs';

await install();
await import('./build-wasm.mjs');
