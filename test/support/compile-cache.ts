import { fileURLToPath } from 'node:url';

// This halves the start of each command that a test runs.
process.env.NODE_COMPILE_CACHE ??= fileURLToPath(new URL('../../.cache/node', import.meta.url));
