import { type ReactElement, useEffect, useState } from 'react';
import type { HostedNetwork, HostedStatus } from '../../../node/facade/files.ts';
import { Button, Card, type Column, Table, Tag, useAsync } from '../../kit/index.ts';
import { useHosted } from '../../session/hosted.ts';
import { readHostConfig } from '../../session/start.ts';
import { openAddress } from './open.ts';

const POLL_MS = 5000;
const RUNGS = [
  ['Committed', 'committed'],
  ['Checkpointed', 'checkpointed'],
  ['Submitted', 'submitted'],
  ['Parent-final', 'parentFinal'],
] as const;

/** Nothing, while the host does not answer: its last word would pass for a current one. */
function useHostsWord(isHosted: boolean): readonly HostedStatus[] {
  const [word, setWord] = useState<readonly HostedStatus[]>([]);
  useEffect(() => {
    if (!isHosted) return undefined;
    const ask = (): Promise<void> =>
      fetch('status.json', { signal: AbortSignal.timeout(POLL_MS) })
        .then(async (response) => [...(await response.json()).networks])
        .then(setWord, () => setWord([]));
    void ask();
    const timer = setInterval(ask, POLL_MS);
    return () => clearInterval(timer);
  }, [isHosted]);
  return word;
}

function Checks({ checks = {} }: Partial<HostedStatus>): ReactElement {
  const having = (outcome: string): string[] => Object.keys(checks).filter((code) => checks[code] === outcome);
  const [raised, unknown, clear] = [having('raised'), having('unknown'), having('clear')];
  const counts = [clear.length && `${clear.length} clear`, unknown.length && `${unknown.length} unknown`];
  return (
    <div className="row">
      {raised.map((code) => (
        <Tag key={code} tone="warn">
          {code}
        </Tag>
      ))}
      <span className="small muted" title={unknown.join(', ')}>
        {Object.keys(checks).length ? counts.filter(Boolean).join(', ') : 'Not known'}
      </span>
    </div>
  );
}

/** One row for each of the host's subnets. */
export function HostedCard(): ReactElement | undefined {
  const networks = useAsync(readHostConfig, []).value?.networks ?? [];
  const current = useHosted((state) => state.network?.id);
  const word = useHostsWord(networks.length > 0);
  if (!networks.length) return undefined;
  const statusOf = ({ id }: HostedNetwork): HostedStatus | undefined => word.find((one) => one.id === id);
  const columns: Column<HostedNetwork>[] = [
    {
      header: 'Network',
      cell: (network) => (
        <>
          <strong>{new URLSearchParams(network.link).get('name') ?? network.id}</strong>{' '}
          {network.id === current && <Tag tone="info">Current</Tag>}
          <p className="small muted">{statusOf(network)?.phase}</p>
        </>
      ),
    },
    ...RUNGS.map(
      ([header, rung]): Column<HostedNetwork> => ({
        header,
        align: 'right',
        wideOnly: true,
        cell: (network) => statusOf(network)?.[rung]?.toLocaleString('en') ?? '–',
      }),
    ),
    { header: 'Checks', cell: (network) => <Checks checks={statusOf(network)?.checks} /> },
    {
      header: 'Actions',
      align: 'right',
      cell: ({ id }) => <Button onClick={() => openAddress(new URLSearchParams({ network: id }))}>Open</Button>,
    },
  ];
  return (
    <Card
      title="On this host"
      lead="Unverified: these figures are the host's word. Open a network to check it in this browser."
    >
      <Table label="The host's networks" columns={columns} rows={networks} rowKey={({ id }) => id} />
    </Card>
  );
}
