import { infoClaim } from '../../../node/facade/finality.ts';
import type { ReadingFlags } from '../../flags.ts';
import { runClaim } from '../../reading.ts';

export const info = (flags: ReadingFlags): Promise<void> => runClaim(infoClaim, {}, flags);
