import { generateChain } from '../../test/support/generator.ts';

export const HISTORY = 100;

/** Four validators, and two transactions of 300 bytes in each block. */
export const crowdChain = () =>
  generateChain({
    height: HISTORY,
    transactions: (height) => [0, 1].map((index) => new Uint8Array(300).fill(height + index)),
  });
