/** To two decimals, rounded down, so that a share never reads as more than it is. */
export const percent = (part: bigint, whole: bigint): string =>
  `${whole ? Number((part * 10_000n) / whole) / 100 : 0}%`;
