import { Op } from './opcodes.ts';

const [JUMP, PUSH0, PUSH32, REVERT] = [0x56, 0x5f, 0x7f, 0xfd];

/** A static call can log nothing. A contract that destroys itself can come back with other code. */
const REACHING: readonly number[] = [Op.CALL, Op.CALLCODE, Op.DELEGATECALL, Op.CREATE, Op.CREATE2, Op.SELFDESTRUCT];
const ENDING: readonly number[] = [Op.STOP, JUMP, Op.RETURN, REVERT, Op.INVALID];

/** Whether EVM code can never cause a log under another address. Data that no jump can reach does not count. */
export function logsOnlyAsItself(code: Uint8Array): boolean {
  let reachable = true;
  for (let at = 0; at < code.length; at++) {
    const op = code[at] as number;
    if (op === Op.JUMPDEST) reachable = true;
    else if (op > PUSH0 && op <= PUSH32) at += op - PUSH0;
    else if (reachable && REACHING.includes(op)) return false;
    else if (ENDING.includes(op)) reachable = false;
  }
  return true;
}
