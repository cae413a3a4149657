import { historyClaim, tokensClaim } from '../../../node/facade/explorer.ts';
import type { ReadingFlags } from '../../flags.ts';
import { runClaim } from '../../reading.ts';

interface AccountFlags extends ReadingFlags {
  readonly height?: string;
  readonly scan?: string;
  readonly limit?: string;
  readonly token?: readonly string[];
}

export const tokens = (address: string, flags: AccountFlags): Promise<void> =>
  runClaim(tokensClaim, { address, height: flags.height, scan: flags.scan, token: flags.token?.join() }, flags);

export const history = (address: string, flags: AccountFlags): Promise<void> =>
  runClaim(historyClaim, { address, height: flags.height, scan: flags.scan, limit: flags.limit }, flags);
