#!/usr/bin/env node
/** npm's solc with the two flags that forge gives a compiler, so that forge downloads none. */
import { createRequire } from 'node:module';
import { text } from 'node:stream/consumers';

const require = createRequire(import.meta.url);
if (process.argv.includes('--version')) console.log(`solc\nVersion: ${require('solc/package.json').version}`);
else console.log(require('solc').compile(await text(process.stdin)));
