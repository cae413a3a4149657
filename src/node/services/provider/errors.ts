import { type Failure, InputError, messageOf, VerdictError } from '../../../core/verdict.ts';

/** An error as EIP-1193 defines it. */
export class ProviderRpcError extends Error {
  override readonly name = 'ProviderRpcError';
  readonly code: number;
  /** The revert data for code 3. For a verdict it is `{verdict, reason, source?, tipAge?}`. */
  readonly data: unknown;

  constructor(code: number, message: string, data?: unknown) {
    super(message);
    this.code = code;
    this.data = data;
  }
}

export const REVERTED = 3;
export const UNSUPPORTED_METHOD = 4200;
export const DISCONNECTED = 4900;
export const SERVER_ERROR = -32000;
export const UNAVAILABLE = -32002;
export const REJECTED = -32003;
export const LIMIT_EXCEEDED = -32005;
export const INVALID_REQUEST = -32600;
export const METHOD_NOT_FOUND = -32601;
export const INVALID_PARAMS = -32602;
export const INTERNAL_ERROR = -32603;

export function verdictError({ verdict, reason, message, source, facts }: Failure): ProviderRpcError {
  const code = verdict === 'unavailable' ? UNAVAILABLE : SERVER_ERROR;
  return new ProviderRpcError(code, `${verdict} (${reason}): ${message}`, {
    verdict,
    reason,
    ...(source && { source }),
    ...(facts?.tipAge !== undefined && { tipAge: facts.tipAge }),
  });
}

export function toRpcError(error: unknown): ProviderRpcError {
  if (error instanceof ProviderRpcError) return error;
  if (error instanceof VerdictError) return verdictError(error.failure);
  if (error instanceof InputError) return new ProviderRpcError(INVALID_PARAMS, error.message);
  return new ProviderRpcError(INTERNAL_ERROR, `Sextant failed: ${messageOf(error)}`);
}
