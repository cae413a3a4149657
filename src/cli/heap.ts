import { setFlagsFromString } from 'node:v8';

/**
 * On a machine with much memory, V8 gives short-lived objects 128 MiB, and lets the rest grow to several times
 * what is alive. For a command that runs long and holds little, that doubles the process.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
  // V8's middle compiler costs 10 MiB of code and working memory, and only brings forward what its last one does.
  setFlagsFromString('--no-maglev');
}

/** Spends a tenth more processor time to hold some 15 MiB less. It suits a command that nobody waits for. */
export function keepHeapSmallest(): void {
  keepHeapSmall();
  setFlagsFromString('--optimize-for-size');
}
