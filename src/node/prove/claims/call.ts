import { ethHex, parseHex } from '../../../core/bytes.ts';
import { displayAddress, parseAddress } from '../../../core/fvm/address.ts';
import { mapValue, requireProven } from '../../../core/reading.ts';
import type { Warning } from '../../../core/warnings.ts';
import { parseHeight } from '../../client/trust.ts';
import { callContract, SYSTEM_ACTOR } from '../replay/call.ts';
import { type Claim, subnetTipUnlessHeight } from './claim.ts';

export type CallClaim = {
  to: string;
  from: string;
  data: string;
  height: number;
  output: string;
  error?: string;
  revertReason?: string;
  /** Where the chain's own actors ran it. */
  gasUsed?: string;
  warnings?: readonly Warning[];
};

/** What a contract returns or reverts with, on the state after a block. */
export const callClaim: Claim<CallClaim> = {
  kind: 'call',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const request = {
      to: parseAddress(args.to ?? '', 'The contract'),
      data: parseHex(args.data ?? '', 'The call data'),
      from: args.from === undefined ? SYSTEM_ACTOR : parseAddress(args.from, 'The caller'),
      height: args.height === undefined ? undefined : parseHeight(args.height),
    };
    const call = requireProven(await callContract(await context.chain(), request, { signal: context.signal }));
    return mapValue(call, ({ height, output, error, revertReason, gasUsed, warnings }) => ({
      to: displayAddress(request.to),
      from: displayAddress(request.from),
      data: ethHex(request.data),
      height,
      output: ethHex(output),
      error,
      revertReason,
      gasUsed: gasUsed?.toString(),
      warnings: warnings.length ? warnings : undefined,
    }));
  },
  describe({ to, from, data, height, output, error, revertReason, gasUsed, warnings = [] }) {
    const outcome = error
      ? 'fails'
      : warnings.some(({ reason }) => reason === 'no-contract')
        ? 'runs no code'
        : 'succeeds';
    return [
      `The call ${outcome} on the state after block ${height}`,
      `to      ${to}`,
      `from    ${from}`,
      `data    ${data}`,
      ...(error ? [`error   ${error}${revertReason ? `: ${revertReason}` : ''}`] : []),
      `output  ${output}`,
      ...(gasUsed ? [`gas     ${gasUsed}`] : []),
    ];
  },
};
