/** The Filecoin jobs of a worker. Each loads its code when it is first asked for. */
import type { Certificate, F3State } from '../core/filecoin/f3/types.ts';

export const filecoinService = {
  async checkCertificates(state: F3State, certificates: readonly Certificate[]) {
    return (await import('../core/filecoin/f3/verify.ts')).checkCertificates(state, certificates);
  },
};

export type FilecoinService = typeof filecoinService;
