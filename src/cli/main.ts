#!/usr/bin/env node
import { setMaxListeners } from 'node:events';
import { run } from './program.ts';

// Many requests wait on one abort signal, which Node 20 takes for a leak.
setMaxListeners(0);
// A reader such as `head` may close the pipe before all is written.
process.stdout.on('error', () => process.exit());
process.exitCode = await run(process.argv.slice(2));
