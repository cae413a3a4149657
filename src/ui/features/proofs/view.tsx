import type { ReactElement } from 'react';
import { Page, Tabs } from '../../kit/index.ts';
import { PieceCid } from './piece-cid.tsx';
import { VerifyProof } from './verify-proof.tsx';

export default function ProofsView(): ReactElement {
  const tabs = [
    { id: 'piece', label: 'Piece CID', content: <PieceCid /> },
    { id: 'verify', label: 'Verify a proof', content: <VerifyProof /> },
  ];
  return (
    <Page
      title="Storage proofs"
      lead="Filecoin's commitments to data, and its proofs that data is stored. Nothing leaves this device."
    >
      <Tabs label="Storage proofs" param="tab" tabs={tabs} />
    </Page>
  );
}
