/** The Ethereum API. */
export {
  INVALID_REQUEST,
  LIMIT_EXCEEDED,
  METHOD_NOT_FOUND,
  ProviderRpcError,
  toRpcError,
  UNSUPPORTED_METHOD,
} from '../services/provider/errors.ts';
export { type Client, EthereumApi, type Requester } from '../services/provider/ethereum-api.ts';
export type { ForeignSettings } from '../services/provider/foreign-parent.ts';
export {
  type Provider,
  type ProviderEvents,
  providerOn,
  type RequestArguments,
  type Wallet,
} from '../services/provider/provider.ts';
