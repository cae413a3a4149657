import type { ReactElement } from 'react';
import { useEffect } from 'react';
import type { TrustRoot } from '../../../node/client/chain.ts';
import { CHECKS, type Diagnosis, diagnoseConnection } from '../../../node/client/diagnose-connection.ts';
import { Code, Icon, Loading, Problem, useAction } from '../../kit/index.ts';

function Findings({ source, passed, failed }: Diagnosis): ReactElement {
  return (
    <section className="stack" aria-label={`Checklist for ${source}`}>
      <h3 className="mono">{source}</h3>
      <ol className="steps">
        {passed.map((check) => (
          <li key={check} data-tone="good">
            <Icon name="check" />
            <p>{CHECKS[check].passed}</p>
          </li>
        ))}
        {failed && (
          <li data-tone="bad" data-failed={failed.check}>
            <Icon name="close" />
            <strong>{CHECKS[failed.check].failed}</strong>
            <p>{failed.message}</p>
            {failed.fixes.map(({ advice, line }) => (
              <div key={advice} className="fix">
                <p className="muted">{advice}</p>
                {line && <Code what="line">{line}</Code>}
              </div>
            ))}
          </li>
        )}
      </ol>
    </section>
  );
}

export interface Target {
  readonly rpc: string;
  readonly trust?: TrustRoot;
  readonly chainId?: string;
}

/** Runs once, when it is shown. Give it a new `key` to run it again. */
export function Checklist({ target }: { target: Target }): ReactElement {
  const { value, failure, run } = useAction((signal) =>
    diagnoseConnection(target.rpc, { ...target, origin: location.origin, signal }),
  );
  useEffect(() => void run(), []);
  if (failure) return <Problem failure={failure} />;
  return value ? <Findings {...value} /> : <Loading>Trying the connection…</Loading>;
}
