import { type Codec, list } from '../core/codec.ts';
import { signedHeaderCodec } from '../core/cometbft/codec.ts';
import type { SignedHeader } from '../core/cometbft/types.ts';

/** Headers go to a worker as one buffer that changes owner. Cloning their objects would copy each signature singly. */
export const headersCodec: Codec<readonly SignedHeader[]> = list(signedHeaderCodec, Number.MAX_SAFE_INTEGER);
