/** Importing this makes every replay and call of the page run in the worker. */
import { setRunner } from '../../../node/facade/replay.ts';
import { createWorkerRunner } from '../../../workers/replay-runner.ts';

setRunner(createWorkerRunner());
