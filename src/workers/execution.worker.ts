import { expose } from 'comlink';
import { createExecutionRunner } from '../core/execution/run.ts';

expose(createExecutionRunner(() => performance.now()));
