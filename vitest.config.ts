import { globSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import './test/support/compile-cache.ts';

/** Signs of a test that changes what a whole process has in common, or that counts on the real sizes of caches. */
const NEEDS_OWN_PROCESS =
  /\bvi\.(spyOn|stub|useFake|mock)|\/(caches|places|tab|round-trips)\.ts|\.calls\(\)|counted\(|setExecutionRunner/;

const PEERS = 'test/peers/**/*.test.ts';
const files = globSync('test/**/*.test.ts', { cwd: import.meta.dirname, exclude: [PEERS] });
const apart = files.filter((file) => NEEDS_OWN_PROCESS.test(readFileSync(new URL(file, import.meta.url), 'utf8')));

export default defineConfig({
  test: {
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // Every core is busy, so a collector's helper threads only add work.
    execArgv: ['--single-threaded-gc', '--min-semi-space-size=32'],
    // One more than the cores, since some tests wait for a clock or a socket.
    maxWorkers: availableParallelism() + 1,
    projects: [
      { extends: true, test: { name: 'apart', include: apart } },
      // These share compiled code and opened recordings.
      {
        extends: true,
        test: {
          name: 'together',
          include: files,
          exclude: apart,
          isolate: false,
          setupFiles: 'test/support/ample-budget.ts',
        },
      },
      { extends: true, test: { name: 'peers', include: [PEERS] } },
    ],
  },
});
