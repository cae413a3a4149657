import { type ReactElement, useState } from 'react';
import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import type { Decision } from '../../../core/filecoin/f3/types.ts';
import { looksLikeCar } from '../../../core/filecoin/snapshot/format.ts';
import { InputError } from '../../../core/verdict.ts';
import { readCertificatesFile, readTableFile } from '../../../node/facade/files.ts';
import { filecoinWorker } from '../../../workers/filecoin-worker.ts';
import { readWhole } from '../../browser/user-files.ts';
import {
  Button,
  Card,
  Fact,
  Facts,
  FileDrop,
  Form,
  formatCount,
  Hash,
  Loading,
  Problem,
  TextField,
  useAction,
  VerdictBadge,
} from '../../kit/index.ts';

export function CheckFiles(): ReactElement {
  const [network, setNetwork] = useState('mainnet');
  const [table, setTable] = useState<File>();
  const [certificates, setCertificates] = useState<File>();
  const [reached, setReached] = useState<Decision>();
  const check = useAction(async (signal) => {
    setReached(undefined);
    if (!certificates) throw new InputError('Choose a file of certificates first.');
    const worker = filecoinWorker(signal);
    if (looksLikeCar(new Uint8Array(await certificates.slice(0, 4).arrayBuffer()))) {
      return worker('checkSnapshotCertificates', certificates, parseF3Trust(network), setReached);
    }
    const list = readCertificatesFile(await readWhole(certificates), certificates.name);
    if (!table) throw new InputError('Certificates in JSON need the power table that signs the first of them.');
    return worker('checkCertificateList', network, readTableFile(await readWhole(table), table.name), list, setReached);
  });
  /** A verdict must not stay on show beside inputs that it is not about. */
  const changing =
    <T,>(set: (value: T) => void) =>
    (value: T): void => {
      check.cancel();
      set(value);
    };
  const report = check.value?.value;
  return (
    <>
      <Card
        title="Check files"
        lead="Certificates as Lotus or Forest gives them in JSON, or those inside a version 2 snapshot."
      >
        <Form onSubmit={check.run}>
          <TextField
            mono
            required
            label="Network"
            hint="mainnet, calibration or another F3 network name, or a whole trust root as NETWORK:INSTANCE:CID."
            value={network}
            onChange={changing(setNetwork)}
          />
          <div className="columns">
            <FileDrop
              label="Certificates"
              hint={certificates?.name}
              onFiles={changing(([file]) => setCertificates(file))}
            />
            <FileDrop
              label="Power table"
              hint={table?.name ?? 'The table that you trust to sign the first certificate. A snapshot needs none.'}
              onFiles={changing(([file]) => setTable(file))}
            />
          </div>
          <div className="row">
            <Button kind="primary" type="submit">
              Verify
            </Button>
            {check.running && <Button onClick={check.cancel}>Stop</Button>}
          </div>
        </Form>
      </Card>
      {check.running && (
        <Loading>{reached ? `Verified certificate ${formatCount(reached.instance)}…` : 'Checking…'}</Loading>
      )}
      {check.failure && <Problem failure={check.failure} />}
      {report && (
        <Card title="Result" badge={<VerdictBadge of={check.value} subject={`Certificate ${report.instance}`} />}>
          <Facts>
            <Fact label="Network">{report.network}</Fact>
            <Fact label="Trusted">{check.value?.why[0]?.message}</Fact>
            <Fact label="Last certificate">{formatCount(report.instance)}</Fact>
            <Fact label="Final epoch">{formatCount(report.epoch)}</Fact>
            <Fact label="Next trust root">
              <Hash value={report.nextTrust} full />
            </Fact>
          </Facts>
        </Card>
      )}
    </>
  );
}
