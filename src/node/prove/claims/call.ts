import { ethHex, parseHex } from '../../../core/bytes.ts';
import { parseAddress } from '../../../core/fvm/address.ts';
import { requireProven } from '../../../core/reading.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { callContract } from '../replay/call.ts';
import type { Claim } from './claim.ts';

type CallClaim = { height: number; output: string; error?: string; revertReason?: string };

/** What a contract returns or reverts with, on the state after a block. */
export const callClaim: Claim<CallClaim> = {
  kind: 'call',
  async prove(context, args) {
    const request = {
      to: parseAddress(args.to ?? '', 'The contract'),
      data: parseHex(args.data ?? '', 'The call data'),
      from: args.from === undefined ? undefined : parseAddress(args.from, 'The caller'),
      height: args.height === undefined ? undefined : parseHeight(args.height),
    };
    const { value, why } = requireProven(await callContract(await context.chain(), request));
    const { height, output, error, revertReason } = value;
    return proven({ height, output: ethHex(output), error, revertReason }, why);
  },
  describe: ({ height, output, error, revertReason }) => [
    `The call ${error ? 'fails' : 'succeeds'} on the state after block ${height}`,
    ...(error ? [`error   ${error}${revertReason ? `: ${revertReason}` : ''}`] : []),
    `output  ${output}`,
  ],
};
