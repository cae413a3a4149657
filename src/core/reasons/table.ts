/**
 * Every reason that a verdict can give, with its meaning. `npm run docs` writes docs/reasons.md from it.
 * Scripts depend on the codes, so a released one keeps its spelling.
 */

import { EXECUTION_REASONS } from './execution.ts';
import { FILECOIN_REASONS } from './filecoin.ts';
import { FILE_REASONS } from './files.ts';
import { HEADER_REASONS } from './headers.ts';
import { HEALTH_REASONS } from './health.ts';
import { LADDER_REASONS } from './ladder.ts';
import { MESSAGE_REASONS } from './messages.ts';
import { OWN_REASONS } from './own.ts';
import { PEER_REASONS } from './peers.ts';
import { SOURCE_REASONS } from './sources.ts';
import { STATE_REASONS } from './state.ts';
import { TRANSACTION_REASONS } from './transactions.ts';

export const REASONS = {
  'Headers and blocks': HEADER_REASONS,
  'Sources and sync': SOURCE_REASONS,
  'Peers and gossip': PEER_REASONS,
  'State and checkpoints': STATE_REASONS,
  'The finality ladder': LADDER_REASONS,
  'Health checks and metrics': HEALTH_REASONS,
  'Cross-subnet messages': MESSAGE_REASONS,
  'Transactions, calls and replay': TRANSACTION_REASONS,
  'Re-execution': EXECUTION_REASONS,
  'A Filecoin or Ethereum parent': FILECOIN_REASONS,
  'Snapshots, storage proofs and other files': FILE_REASONS,
  'Sextant itself': OWN_REASONS,
} as const;

type Area = keyof typeof REASONS;

export type Reason = { [A in Area]: keyof (typeof REASONS)[A] }[Area];
