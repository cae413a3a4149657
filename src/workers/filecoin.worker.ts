import { expose } from 'comlink';
import { failureOf, InputError } from '../core/verdict.ts';
import { type FilecoinService, filecoinService } from './filecoin-service.ts';
import type { Outcome } from './filecoin-worker.ts';

expose(async (name: keyof FilecoinService, ...args: never[]): Promise<Outcome> => {
  try {
    return { value: await (filecoinService[name] as (...args: never[]) => unknown)(...args) };
  } catch (error) {
    return error instanceof InputError ? { mistake: error.message } : { failure: failureOf(error) };
  }
});
