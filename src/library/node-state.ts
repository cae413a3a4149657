import { orFailure } from '../core/reading.ts';
import { asideFields } from '../node/facade/claims.ts';
import { readNodeState } from '../node/facade/library.ts';
import type { Session } from './session.ts';

export async function nodeState(session: Session): Promise<object> {
  session.require('header');
  const read = await session.use((fleet) => {
    for (const node of fleet.nodes.values()) node.forgetTip();
    return orFailure(readNodeState(fleet));
  });
  return 'verdict' in read ? session.result(read) : { ...session.result(read.checked), ...asideFields(read.status) };
}
