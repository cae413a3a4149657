/** Every method. This loads at the first request that is not a basic one, so that reading a balance costs little. */
import { BASIC_METHODS } from './basic-methods.ts';
import { BLOCK_METHODS } from './blocks.ts';
import { CALL_METHODS } from './calls.ts';
import type { Method } from './context.ts';
import { FEE_METHODS } from './fees.ts';
import { filterMethods } from './filters.ts';
import { LOG_METHODS } from './logs.ts';
import { SENDING_METHODS } from './sending.ts';
import { SIMULATION_METHODS } from './simulations.ts';
import { TRACE_METHODS } from './traces.ts';
import { TRANSACTION_METHODS } from './transactions.ts';

export { subscriptionMethods } from './subscriptions.ts';

export const METHODS: Readonly<Record<string, Method>> = {
  ...BASIC_METHODS,
  ...BLOCK_METHODS,
  ...TRANSACTION_METHODS,
  ...SENDING_METHODS,
  ...CALL_METHODS,
  ...FEE_METHODS,
  ...LOG_METHODS,
  ...TRACE_METHODS,
  ...SIMULATION_METHODS,
};

/** A filter outlives the HTTP request that made it, so all clients of one API share its table. */
export const sharedMethods = (): Record<string, Method> => ({ ...METHODS, ...filterMethods() });
