import type { ReactElement } from 'react';
import { TextField } from '../../kit/index.ts';

interface RootFieldProps {
  readonly value: string;
  readonly onChange: (value: string) => void;
}

export function RootField(props: RootFieldProps): ReactElement {
  return (
    <TextField
      {...props}
      mono
      required
      label="F3 trust root"
      hint="mainnet or calibration, which start at the first certificate, or a later root as NETWORK:INSTANCE:CID."
    />
  );
}
