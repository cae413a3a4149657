import type { ReactElement } from 'react';
import { formatF3Trust, parseNetworkName } from '../../../core/filecoin/f3/presets.ts';
import { InputError } from '../../../core/verdict.ts';
import { wallClock } from '../../../node/facade/basics.ts';
import type { FilecoinSource } from '../../../node/facade/filecoin.ts';
import { cautionOf, type F3Offer, fetchF3Root } from '../../../node/facade/filecoin.ts';
import {
  Button,
  formatAge,
  formatCount,
  Hash,
  Loading,
  Notice,
  Problem,
  TextField,
  useAction,
} from '../../kit/index.ts';
import { lotusSources } from './open-parent.ts';
import { workerChecker } from './worker-checker.ts';

/** `sources` is given for a root that was fetched from them. */
type OnRoot = (value: string, sources?: readonly string[]) => void;

interface RootOfferProps {
  /** A root or a network's name. Without one, the source's chain id names the network. */
  readonly network: string;
  readonly sources: () => Promise<readonly FilecoinSource[]>;
  readonly onUse: OnRoot;
}

export function RootOffer({ network, sources, onUse }: RootOfferProps): ReactElement {
  const latest = useAction(async (signal) => {
    const [name = ''] = network.trim().split(':');
    const [asked, done] = [await sources(), new AbortController()];
    if (!asked.length) throw new InputError('Give at least one RPC address first, and better several.');
    const checker = workerChecker(AbortSignal.any([signal, done.signal]));
    return fetchF3Root(asked, checker, name ? parseNetworkName(name) : undefined).finally(() => done.abort());
  });
  const use = (offer: F3Offer): void => {
    onUse(formatF3Trust(offer.trust), offer.sources);
    latest.cancel();
  };
  const offer = latest.value;
  return (
    <>
      <div>
        <Button onClick={latest.run}>Fetch a recent F3 root</Button>
      </div>
      {latest.running && <Loading>Asking the sources…</Loading>}
      {latest.failure && <Problem failure={latest.failure} />}
      {offer && (
        <Notice
          tone="warn"
          title={`Certificate ${formatCount(offer.trust.instance)}, for epoch ${formatCount(offer.epoch)}${offer.time === undefined ? '' : `, ${formatAge(offer.time, wallClock())}`}`}
          actions={<Button onClick={() => use(offer)}>Trust this root</Button>}
        >
          <Hash value={formatF3Trust(offer.trust)} full />
          <p>{cautionOf(offer)}</p>
          {offer.silent.map(({ source, message }) => (
            <p key={source}>{message}</p>
          ))}
        </Notice>
      )}
    </>
  );
}

interface RootFieldProps {
  readonly value: string;
  readonly error?: string;
  /** With them, a recent root is offered. */
  readonly rpcs?: readonly string[];
  /** Where the subnet's anchor can stand in for it. */
  readonly optional?: boolean;
  readonly onChange: OnRoot;
}

export function RootField({ rpcs, optional, ...field }: RootFieldProps): ReactElement {
  const without = optional ? "Optional. Without it, the parent is proven on the word of the subnet's validators. " : '';
  return (
    <>
      <TextField
        {...field}
        mono
        required={!optional}
        label="F3 trust root"
        hint={`${without}Give NETWORK:INSTANCE:CID, or mainnet or calibration, which take hours to catch up from.`}
      />
      {rpcs && <RootOffer network={field.value} sources={async () => lotusSources(rpcs)} onUse={field.onChange} />}
    </>
  );
}
