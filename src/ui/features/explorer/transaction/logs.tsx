import type { ReactElement } from 'react';
import { formatDecoded } from '../../../../core/abi/registry.ts';
import { ethHex } from '../../../../core/bytes.ts';
import type { Log } from '../../../../core/ipc/logs.ts';
import type { Transaction } from '../../../../node/facade/explorer.ts';
import { readNodeAccount } from '../../../../node/facade/explorer.ts';
import { Empty, Hash, Loading, Problem, useAsync, useChecked, useSession, VerdictBadge } from '../../../kit/index.ts';
import { useAbis } from '../parts/abis.ts';
import { AddressLink } from '../parts/address.tsx';
import { Decoding, RawBytes, Some } from '../parts/decoded.tsx';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { NoAbi } from './call.tsx';

function LogEntry({ log, index }: { log: Log; index: number }): ReactElement {
  const decoded = useAbis().decodeLog(log);
  return (
    <li>
      <div>
        <span className="muted">Log {index} from</span> <AddressLink eth={log.address} />
      </div>
      {decoded ? <Decoding decoded={decoded} /> : log.topics[0] && <NoAbi selector={log.topics[0]} />}
      <details className="raw" open={!decoded}>
        <summary>Topics ({log.topics.length})</summary>
        {log.topics.map(ethHex).map((topic, position) => (
          <div key={position}>
            <Hash value={topic} full />
          </div>
        ))}
      </details>
      {log.data.length > 0 && <RawBytes bytes={log.data} what="data" open={!decoded} />}
    </li>
  );
}

interface LogsProps {
  readonly transaction: Transaction;
}

/** The source's logs show at once, as unverified, and give way to those of a replay that agrees with the chain. */
export function Logs({ transaction }: LogsProps): ReactElement {
  const { chain } = useSession();
  const abis = useAbis();
  const { height, index } = transaction;
  const claimed = useAsync(() => readNodeAccount(chain, transaction), [chain, transaction]);
  const proof = useChecked(
    async (signal) => (await import('../../replay/logs.ts')).provenLogs(chain, height, index, signal),
    [chain, transaction],
  );
  const isSettled = proof?.verdict === 'verified' || proof?.verdict === 'refuted';
  const verdict = isSettled ? proof : claimed.value;
  if (!verdict) return claimed.failure ? <Problem failure={claimed.failure} /> : <Loading />;
  const logs = proof?.verdict === 'verified' ? proof.value : isSettled ? [] : (claimed.value?.value.logs ?? []);
  const rows = () =>
    logs.map((log, position) => {
      const decoded = abis.decodeLog(log);
      return {
        index: position,
        address: ethHex(log.address),
        topics: log.topics.map(ethHex).join(' '),
        data: ethHex(log.data),
        decoded: decoded && formatDecoded(decoded),
        verdict: verdict.verdict,
      };
    });
  return (
    <>
      <div className="row">
        <VerdictBadge of={verdict} subject="Logs" />
        <span className="muted small" data-loading={proof ? undefined : true}>
          {verdict.verdict === 'verified' ? verdict.why.at(-1)?.message : verdict.message}{' '}
          {!proof && 'Replaying the transaction to prove them…'}
          {proof && proof !== verdict && proof.verdict !== 'verified' && proof.message}
        </span>
        <span className="row head-actions">
          {logs.length > 0 && <ExportButtons name={`logs-${height}-${index}`} rows={rows} />}
        </span>
      </div>
      {logs.length ? (
        <ul className="entries" aria-label="Logs">
          <Some of={logs}>{(log, position) => <LogEntry key={position} log={log} index={position} />}</Some>
        </ul>
      ) : (
        verdict.verdict !== 'refuted' && <Empty title="No logs" />
      )}
    </>
  );
}
