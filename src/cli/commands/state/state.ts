import { accountClaim } from '../../../node/facade/explorer.ts';
import { checkpointClaim } from '../../../node/facade/finality.ts';
import type { ReadingFlags } from '../../flags.ts';
import { runClaim } from '../../reading.ts';

export const checkpoint = (height: string, flags: ReadingFlags): Promise<void> =>
  runClaim(checkpointClaim, { height }, flags);

export const account = (address: string, flags: ReadingFlags & { height?: string; slot?: string }): Promise<void> =>
  runClaim(accountClaim, { address, height: flags.height, slot: flags.slot }, flags);
