/** The syscalls that Fendermint links, by the names under which actors import them. */
import { ACTOR_SYSCALLS } from './actor.ts';
import { CONTEXT_SYSCALLS } from './context.ts';
import { CRYPTO_SYSCALLS } from './crypto.ts';
import { EVENT_SYSCALLS } from './event.ts';
import { IPLD_SYSCALLS } from './ipld.ts';
import { SELF_SYSCALLS } from './self.ts';
import type { Syscall } from './syscall.ts';

export const SYSCALLS: ReadonlyMap<string, Syscall> = new Map(
  [ACTOR_SYSCALLS, CONTEXT_SYSCALLS, CRYPTO_SYSCALLS, EVENT_SYSCALLS, IPLD_SYSCALLS, SELF_SYSCALLS].flatMap((group) =>
    Object.entries(group),
  ),
);

/** Filecoin's nodes link these as well. On Fendermint, an actor that imports one cannot be invoked. */
export const FILECOIN_ONLY: readonly string[] = [
  'network.total_fil_circ_supply',
  'crypto.compute_unsealed_sector_cid',
  'crypto.verify_post',
  'crypto.verify_consensus_fault',
  'crypto.verify_aggregate_seals',
  'crypto.verify_replica_update',
  'crypto.batch_verify_seals',
];
