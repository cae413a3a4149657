/**
 * The ways in which the FVM ends a syscall, a frame or a message. They are thrown often, so they carry no
 * stack trace. Anything else that is thrown, such as a missing block, is our own trouble. It never becomes
 * an exit code: it ends the job.
 */
import { unverified, type VerdictError } from '../../verdict.ts';

export const ExitCode = {
  ok: 0,
  senderInvalid: 1,
  senderStateInvalid: 2,
  illegalInstruction: 4,
  invalidReceiver: 5,
  insufficientFunds: 6,
  outOfGas: 7,
  illegalExitCode: 9,
  assertionFailed: 10,
  missingReturn: 11,
  /** Lower codes are the system's alone. */
  firstOfActors: 16,
} as const;

export const Errno = {
  illegalArgument: 1,
  illegalOperation: 2,
  limitExceeded: 3,
  insufficientFunds: 5,
  notFound: 6,
  invalidHandle: 7,
  illegalCid: 8,
  illegalCodec: 9,
  serialization: 10,
  forbidden: 11,
  bufferTooSmall: 12,
  readOnly: 13,
} as const;

/** A syscall fails, and the actor goes on. */
export class SyscallError {
  readonly cause: keyof typeof Errno;

  constructor(cause: keyof typeof Errno) {
    this.cause = cause;
  }
}

export function fail(cause: keyof typeof Errno): never {
  throw new SyscallError(cause);
}

/** A frame ends early. `block` is the handle of what it returns, or 0. */
export class ActorExit {
  readonly code: number;
  readonly block: number;

  constructor(code: number, block: number) {
    this.code = code;
    this.block = block;
  }
}

/** Ends every frame up to the nearest whose caller kept some gas back. */
export class OutOfGas {}

/** Ends the message, which then pays its whole gas limit. */
export class FatalError {
  readonly problem: string;

  constructor(problem: string) {
    this.problem = problem;
  }
}

export const unsupported = (what: string): VerdictError =>
  unverified('actor-unsupported', `An actor has ${what}, which Sextant cannot run.`);

export const limitReached = (problem: string): VerdictError =>
  unverified('execution-limit', `This cannot be run here: ${problem}.`);
