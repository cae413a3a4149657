/** Generated chains for the benchmarks that sync in a browser. */
import { encode } from '../../src/core/codec.ts';
import { signedHeaderCodec, validatorsCodec, withoutAddresses } from '../../src/core/cometbft/codec.ts';
import { generateChain } from '../../test/support/generator.ts';
import { chainFileCodec } from '../page/chain-file.ts';

/** Block 1 is the trust root, and `count` blocks follow it. */
export const chainOf = (validators: number, count: number) =>
  generateChain({ height: count + 1, validators, commitHashes: false });

export function fileOf(validators: number, count: number) {
  const chain = chainOf(validators, count);
  const headers = Array.from({ length: chain.tip }, (_, i) => {
    const { header, commit } = chain.signedHeader(i + 1);
    return encode(signedHeaderCodec, { header, commit: withoutAddresses(commit) });
  });
  const set = encode(validatorsCodec, chain.validators(1));
  return encode(chainFileCodec, {
    chainId: chain.chainId,
    now: chain.now(),
    root: chain.hash(1),
    validators: set,
    headers,
  });
}
