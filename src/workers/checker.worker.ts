import { expose } from 'comlink';
import { createCheckerService } from './checker-service.ts';

expose(createCheckerService());
