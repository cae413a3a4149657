import { setFlagsFromString } from 'node:v8';

/**
 * On a machine with much memory, V8 gives short-lived objects 128 MiB, and lets the rest grow to several times
 * what is alive. For a command that runs long and holds little, that doubles the process.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=20');
}
