import type { ReactElement } from 'react';
import { Card, Page, Tabs } from '../../../kit/index.ts';
import { SignedForm } from './signed-form.tsx';
import { WalletForm } from './wallet-form.tsx';

export default function SendView(): ReactElement {
  return (
    <Page
      title="Send a transaction"
      lead="Sign it elsewhere, then watch it become final. Sextant never holds a private key."
    >
      <Card>
        <Tabs
          label="Ways to send"
          param="tab"
          tabs={[
            { id: 'signed', label: 'Signed elsewhere', content: <SignedForm /> },
            { id: 'wallet', label: 'With a wallet', content: <WalletForm /> },
          ]}
        />
      </Card>
    </Page>
  );
}
