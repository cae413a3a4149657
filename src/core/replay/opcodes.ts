/** The opcodes that replay treats specially, and how each opcode uses the stack. */
export const Op = {
  STOP: 0x00,
  MUL: 0x02,
  DIV: 0x04,
  SDIV: 0x05,
  MOD: 0x06,
  SMOD: 0x07,
  ADDMOD: 0x08,
  MULMOD: 0x09,
  EXP: 0x0a,
  CLZ: 0x1e,
  BALANCE: 0x31,
  ORIGIN: 0x32,
  GASPRICE: 0x3a,
  EXTCODESIZE: 0x3b,
  EXTCODECOPY: 0x3c,
  RETURNDATACOPY: 0x3e,
  EXTCODEHASH: 0x3f,
  BLOCKHASH: 0x40,
  PREVRANDAO: 0x44,
  SELFBALANCE: 0x47,
  BASEFEE: 0x48,
  BLOBHASH: 0x49,
  BLOBBASEFEE: 0x4a,
  POP: 0x50,
  MLOAD: 0x51,
  MSTORE: 0x52,
  SLOAD: 0x54,
  SSTORE: 0x55,
  GAS: 0x5a,
  JUMPDEST: 0x5b,
  TLOAD: 0x5c,
  TSTORE: 0x5d,
  DUP1: 0x80,
  SWAP1: 0x90,
  LOG0: 0xa0,
  CREATE: 0xf0,
  CALL: 0xf1,
  CALLCODE: 0xf2,
  RETURN: 0xf3,
  DELEGATECALL: 0xf4,
  CREATE2: 0xf5,
  STATICCALL: 0xfa,
  INVALID: 0xfe,
  SELFDESTRUCT: 0xff,
} as const;

export const STACK_LIMIT = 1024;

export const isDup = (code: number): boolean => code >= Op.DUP1 && code < Op.SWAP1;
export const isSwap = (code: number): boolean => code >= Op.SWAP1 && code < Op.LOG0;
export const isLog = (code: number): boolean => code >= Op.LOG0 && code <= Op.LOG0 + 4;
export const isCreate = (code: number): boolean => code === Op.CREATE || code === Op.CREATE2;
export const isCall = (code: number): boolean =>
  code === Op.CALL || code === Op.CALLCODE || code === Op.DELEGATECALL || code === Op.STATICCALL;

/** Opcodes by the words that they take and leave. One that is not listed takes none and leaves one. */
const SHAPES: readonly (readonly [takes: number, leaves: number, codes: readonly number[]])[] = [
  [0, 0, [0x00, 0x5b, 0xfe]],
  [1, 0, [0x50, 0x56, 0xff]],
  [1, 1, [0x15, 0x19, 0x1e, 0x31, 0x35, 0x3b, 0x3f, 0x40, 0x49, 0x51, 0x54, 0x5c]],
  [2, 0, [0x52, 0x53, 0x55, 0x57, 0x5d, 0xf3, 0xfd]],
  [
    2,
    1,
    [1, 2, 3, 4, 5, 6, 7, 0x0a, 0x0b, 0x10, 0x11, 0x12, 0x13, 0x14, 0x16, 0x17, 0x18, 0x1a, 0x1b, 0x1c, 0x1d, 0x20],
  ],
  [3, 0, [0x37, 0x39, 0x3e, 0x5e]],
  [3, 1, [0x08, 0x09, 0xf0]],
  [4, 0, [0x3c]],
  [4, 1, [0xf5]],
  [6, 1, [0xf4, 0xfa]],
  [7, 1, [0xf1, 0xf2]],
];

export function stackUse(code: number): { takes: number; leaves: number } {
  if (isDup(code)) return { takes: code - Op.DUP1 + 1, leaves: code - Op.DUP1 + 2 };
  if (isSwap(code)) return { takes: code - Op.SWAP1 + 2, leaves: code - Op.SWAP1 + 2 };
  if (isLog(code)) return { takes: code - Op.LOG0 + 2, leaves: 0 };
  const [takes, leaves] = SHAPES.find(([, , codes]) => codes.includes(code)) ?? [0, 1];
  return { takes, leaves };
}
