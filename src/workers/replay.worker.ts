import { expose } from 'comlink';
import { createRunner } from '../core/replay/run.ts';

expose(createRunner(() => performance.now()));
