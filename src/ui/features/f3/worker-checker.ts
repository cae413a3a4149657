import type { F3Checker } from '../../../core/filecoin/f3/verify.ts';
import { trackMemory } from '../../../node/facade/basics.ts';
import { filecoinWorker } from '../../../workers/filecoin-worker.ts';

/** Checks certificates in a worker of its own, which keeps the decoded keys until `signal` aborts. */
export function workerChecker(signal: AbortSignal): F3Checker {
  const worker = filecoinWorker(signal);
  let bytes = 0;
  signal.addEventListener('abort', trackMemory({ name: 'F3 verifier', kind: 'wasm', read: () => ({ bytes }) }));
  return async (state, certificates) => {
    const progress = await worker('checkCertificates', state, certificates);
    bytes = await worker('pairingMemory');
    return progress;
  };
}
