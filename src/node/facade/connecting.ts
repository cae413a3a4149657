/** Finding a trust root, and finding out why a source does not work. */
export { CHECKS, type Diagnosis, diagnoseConnection } from '../client/diagnose-connection.ts';
export { diagnoseRoot, type RootFault } from '../client/diagnose-root.ts';
export { fetchLatestRoot, type LatestRoot, type Offer } from '../client/latest-root.ts';
