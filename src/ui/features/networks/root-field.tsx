import type { ReactElement } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseTrust, wallClock } from '../../../node/facade/basics.ts';
import { fetchLatestRoot, type LatestRoot, type Offer } from '../../../node/facade/connecting.ts';
import { rpcSource } from '../../../node/facade/network.ts';
import {
  Button,
  formatAge,
  formatCount,
  Hash,
  Loading,
  Notice,
  Problem,
  shorten,
  TextField,
  useAction,
} from '../../kit/index.ts';
import { pageEndpoints } from '../../session/access.ts';
import { Checklist } from './checklist.tsx';

function readAs(text: string): string | undefined {
  try {
    const { height, hash } = parseTrust(text);
    return `Read as block ${formatCount(height)} with hash ${shorten(upperHex(hash))}.`;
  } catch {
    return undefined;
  }
}

function Offered({ latest, onUse }: { latest: LatestRoot; onUse: (offer: Offer) => void }): ReactElement {
  const { offers, silent, agreed } = latest;
  const unheard = silent.map(({ source, message }) => <p key={source}>{message}</p>);
  if (!agreed) {
    return (
      <Notice tone="bad" title={offers.length ? 'The sources disagree, so no root is offered' : 'No source answered'}>
        {offers.map(({ source, chainId, height, hash }) => (
          <p key={source}>
            {source} has block {formatCount(height)} of chain {chainId} as <Hash value={hash} />
          </p>
        ))}
        {unheard}
      </Notice>
    );
  }
  const names = offers.map(({ source }) => source).join(' and ');
  return (
    <Notice
      tone="warn"
      title={`Block ${formatCount(agreed.height)} of chain ${agreed.chainId}, made ${formatAge(agreed.time, wallClock())}`}
      actions={<Button onClick={() => onUse(agreed)}>Trust this block</Button>}
    >
      <Hash value={agreed.hash} full />
      <p>
        {offers.length === 1
          ? `Only ${names} says so. If it lies now, everything after will look verified and be false.`
          : `${names} agree. If they all lie now, everything after will look verified and be false.`}{' '}
        This is the one moment at which Sextant believes a source. To be sure, compare the hash with one from a
        validator or someone else you trust.
      </p>
      {unheard}
    </Notice>
  );
}

interface RootFieldProps {
  readonly label: string;
  readonly value: string;
  readonly error?: string;
  readonly rpcs: readonly string[];
  /** `sources` is given for a root that was fetched from them. */
  readonly onChange: (value: string, sources?: readonly string[]) => void;
}

export function RootField({ label, value, error, rpcs, onChange }: RootFieldProps): ReactElement {
  const latest = useAction(async (signal) => {
    if (!rpcs.length) throw new InputError('Give at least one RPC address first, and better several.');
    const sources = new Map(
      pageEndpoints(rpcs)
        .map(rpcSource)
        .map((source) => [source.name, source]),
    );
    return { ...(await fetchLatestRoot([...sources.values()], signal)), rpcs };
  });
  const use = ({ height, hash }: Offer): void => {
    onChange(
      `${height}:${hash}`,
      latest.value?.offers.map(({ source }) => source),
    );
    latest.cancel();
  };
  return (
    <>
      <TextField
        label={label}
        mono
        rows={2}
        placeholder="HEIGHT:HASH"
        hint={
          readAs(value) ??
          "A recent block's height and hash, from someone you trust. A link, a config file's lines or a node's JSON will do."
        }
        error={error}
        value={value}
        onChange={onChange}
      />
      <div>
        <Button onClick={latest.run}>Fetch the latest header</Button>
      </div>
      {latest.running && <Loading>Asking the sources…</Loading>}
      {latest.failure && <Problem failure={latest.failure} />}
      {latest.value && <Offered latest={latest.value} onUse={use} />}
      {latest.value?.offers.length === 0 && latest.value.rpcs.map((rpc) => <Checklist key={rpc} target={{ rpc }} />)}
    </>
  );
}
