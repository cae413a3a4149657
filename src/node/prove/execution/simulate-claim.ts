import { ethHex, parseHex } from '../../../core/bytes.ts';
import { displayAddress, parseAddress } from '../../../core/fvm/address.ts';
import { mapValue } from '../../../core/reading.ts';
import { InputError, messageOf } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { quantityParam } from '../../platform/params.ts';
import { type Claim, type Json, subnetTipUnlessHeight } from '../claims/claim.ts';
import { callContract, SYSTEM_ACTOR } from '../replay/call.ts';
import { describeActorCalls } from '../replay/describe.ts';
import { parseOverrides } from './overrides.ts';

export type SimulateResult = {
  /** Null for a deployment. */
  to: string | null;
  from: string;
  data: string;
  value: string;
  /** As they were given. With any, the answer is about a state that the chain never had. */
  overrides?: Json;
  height: number;
  output: string;
  error?: string;
  revertReason?: string;
  gasUsed: string;
  /** A limit under which it succeeds. */
  gasLimit?: string;
  call?: Json;
};

function parseJson(text: string | undefined): Json | undefined {
  try {
    // Windows' command prompt passes single quotes on.
    return text === undefined ? undefined : JSON.parse(text.trim().replace(/^'(.*)'$/s, '$1'));
  } catch (error) {
    throw new InputError(`The overrides are not JSON, such as {"0x…":{"balance":"0x5"}}: ${messageOf(error)}.`);
  }
}

/** What a transaction would do and cost on the state after a block. */
export const simulateClaim: Claim<SimulateResult> = {
  kind: 'simulate',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const overrides = parseJson(args.overrides);
    const request = {
      to: args.to?.trim().toLowerCase() === 'create' ? undefined : parseAddress(args.to ?? '', 'The recipient'),
      data: parseHex(args.data ?? '', 'The call data'),
      from: args.from === undefined ? SYSTEM_ACTOR : parseAddress(args.from, 'The sender'),
      value: quantityParam(args.value ?? 0, 'The value, in atto,'),
      gasLimit: args.gas === undefined ? undefined : quantityParam(args.gas, 'The gas limit'),
      height: args.height === undefined ? undefined : parseHeight(args.height),
      overrides: parseOverrides(overrides),
      estimates: true,
    };
    if (!request.to && args.from === undefined) throw new InputError('A deployment needs a sender: give --from.');
    const call = await callContract(await context.chain(), request, { signal: context.signal });
    return mapValue(call, ({ height, output, error, revertReason, gasUsed, gasLimit, trace }) => ({
      to: request.to ? displayAddress(request.to) : null,
      from: displayAddress(request.from),
      data: ethHex(request.data),
      value: `${request.value}`,
      overrides: request.overrides.length ? overrides : undefined,
      height,
      output: ethHex(output),
      error,
      revertReason,
      gasUsed: `${gasUsed}`,
      gasLimit: gasLimit?.toString(),
      call: trace as Json | undefined,
    }));
  },
  describe: ({ overrides, height, error, revertReason, gasUsed, gasLimit, call }) => [
    `The transaction would ${error ? 'fail' : 'succeed'} on the state after block ${height}${overrides ? ', with the overrides' : ''}`,
    ...(error ? [`error      ${error}${revertReason ? `: ${revertReason}` : ''}`] : []),
    `gas used   ${gasUsed}`,
    ...(gasLimit ? [`gas limit  ${gasLimit} is enough`] : []),
    ...(call ? describeActorCalls(call) : []),
  ],
};
