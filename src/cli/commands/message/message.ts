import { messageClaim } from '../../../node/prove/claims/message.ts';
import type { ReadingFlags } from '../../flags.ts';
import { runClaim } from '../../reading.ts';

export const message = (query: string, flags: ReadingFlags): Promise<void> =>
  runClaim(messageClaim, { hash: query }, flags);
