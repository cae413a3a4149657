import { PEER_REASONS } from '../../../core/reasons/peers.ts';
import { SOURCE_REASONS } from '../../../core/reasons/sources.ts';
import type { Reason } from '../../../core/verdict.ts';

/** The reason that a peer gave for having no answer, if it is one that a peer can have. */
export const excuseOf = (code: string): Reason =>
  Object.hasOwn(SOURCE_REASONS, code) || Object.hasOwn(PEER_REASONS, code) ? (code as Reason) : 'peer-failed';
