/** An integer of minor units as an exact decimal, without trailing zeros. It reads the same in every locale. */
export function formatUnits(value: bigint, decimals: number): string {
  const size = value < 0n ? -value : value;
  const scale = 10n ** BigInt(decimals);
  const fraction = (size % scale).toString().padStart(decimals, '0').replace(/0+$/, '');
  return `${value < 0n ? '-' : ''}${(size / scale).toLocaleString('en-US')}${fraction && `.${fraction}`}`;
}
