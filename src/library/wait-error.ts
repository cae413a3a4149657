import type { Reason } from '../core/verdict.ts';
import type { Result, RungResult } from '../node/facade/explorer.ts';
import type { MessageResult } from '../node/facade/messages.ts';

/** What `waitFor` rejects with. Only `message-failed` proves that the goal will never be met. */
export class WaitError extends Error {
  override readonly name = 'WaitError';
  readonly reason: Reason;
  /** The last reading, if there was one. */
  readonly result: Result<Partial<MessageResult & RungResult>> | undefined;

  constructor(reason: Reason, message: string, result?: WaitError['result']) {
    super(message);
    this.reason = reason;
    this.result = result;
  }
}
