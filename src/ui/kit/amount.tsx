import type { ReactElement } from 'react';
import { create } from 'zustand';
import { amountParts, type Coin, smallestUnitOf, UNKNOWN_COIN } from '../../core/ipc/coin.ts';
import { formatUnits } from '../../core/units.ts';
import type { Staking } from '../../node/facade/finality.ts';
import type { Session } from '../session/session.ts';
import { useOptionalSession } from '../session/store.ts';

interface Units {
  readonly coin?: Coin;
  readonly staking?: Staking;
}

const useStore = create<Units & { session?: Session }>(() => ({}));

export const setUnits = (session: Session, units: Units): void => useStore.setState({ session, ...units }, true);

function useUnit<K extends keyof Units>(name: K): Units[K] {
  const session = useOptionalSession();
  return useStore((state) => (state.session === session ? state[name] : undefined));
}

/** The coin of the chain that is shown. */
export const useCoin = (): Coin => useUnit('coin') ?? UNKNOWN_COIN;

const PREFIXES = { FIL: '', nanoFIL: 'nano', attoFIL: 'atto' } as const;

/** Past this many characters, the unit may go on the next line. */
const LONG_NUMBER = 14;

interface AmountProps {
  readonly atto: bigint | string;
  /** The size of unit, for a coin of 18 decimals. By default the one that reads best. */
  readonly unit?: keyof typeof PREFIXES;
  /** For an amount that is not in the coin of the chain that is shown. */
  readonly coin?: Coin;
}

/** Never rounds. */
export function Amount({ atto, unit, coin: other }: AmountProps): ReactElement {
  const own = useCoin();
  const coin = other ?? own;
  const [number, name] = amountParts(BigInt(atto), coin, unit && PREFIXES[unit]);
  return (
    <span
      className="amount"
      title={`${atto} ${smallestUnitOf(coin)}${coin.unverified ? '. The unit is unverified.' : ''}`}
    >
      {number}
      {number.length > LONG_NUMBER && <wbr />}&nbsp;<span className="unit">{name}</span>
    </span>
  );
}

/** A validator's power as the parent holds it: collateral, or a bare number where the owner sets it. */
export function Power({ power }: { power: bigint }): ReactElement {
  const staking = useUnit('staking');
  if (staking?.mode === 'federated') return <span title="Set by the subnet's owner">{formatUnits(power, 0)}</span>;
  return <Amount atto={power} coin={staking?.collateral ?? UNKNOWN_COIN} />;
}
