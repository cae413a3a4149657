/** Importing this makes every replay and call of the page run in the worker. */
import { setRunner } from '../../../node/prove/replay/runner.ts';
import { createWorkerRunner } from '../../../workers/replay-runner.ts';

setRunner(createWorkerRunner());
