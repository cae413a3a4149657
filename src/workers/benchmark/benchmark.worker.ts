import { expose } from 'comlink';
import { measurements } from './measurements.ts';

expose(measurements);
