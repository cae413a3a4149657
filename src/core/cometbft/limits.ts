/** CometBFT's `MaxVotesCount`. */
export const MAX_VALIDATORS = 10_000;
/** CometBFT's `MaxChainIDLen`. */
export const MAX_CHAIN_ID_BYTES = 50;
/** Of a hash, key, address or signature. The longest in use, a legacy app hash aside, is 64. */
export const MAX_FIELD_BYTES = 256;
/** Of the transactions in a block, the events of a result, and the attributes of an event. */
export const MAX_ITEMS = 200_000;
