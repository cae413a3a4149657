import { upperHex } from '../../../core/bytes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { type Claim, subnetTipUnlessHeight } from './claim.ts';

export type HeaderResult = { chainId: string; height: number; hash: string; time: string; appHash: string };

/** The header at `height`, or without it the tip. */
export const headerClaim: Claim<HeaderResult> = {
  kind: 'header',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const wanted = args.height === undefined ? undefined : parseHeight(args.height);
    const chain = await context.chain();
    const { value, why } = await (wanted === undefined ? chain.tip() : chain.header(wanted));
    const { chainId, height, time, appHash } = value.header;
    return proven(
      { chainId, height, hash: upperHex(value.hash), time: formatTime(time), appHash: upperHex(appHash) },
      why,
    );
  },
  describe: ({ chainId, height, hash, time, appHash }) => [
    `Block ${height} of chain ${chainId}`,
    `hash      ${hash}`,
    `time      ${time}`,
    `app hash  ${appHash}`,
  ],
};
