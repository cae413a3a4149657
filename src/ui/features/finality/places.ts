import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { useSession } from '../../session/store.ts';
import { useReport } from './report-store.ts';
import { chainName, watchedOf } from './watched.ts';

/** How the chain with an id stands to the one on show, if it is that one or its parent. */
export function useKinship(): (id: string) => 'own' | 'parent' | undefined {
  const session = useSession();
  const subnet = useReport()?.subnet;
  const home = subnet?.verdict === 'verified' ? subnet.value.id : watchedOf(session).subnetId;
  const is = (one: SubnetId | undefined, id: string): boolean => one !== undefined && formatSubnetId(one) === id;
  return (id) => (is(home, id) ? 'own' : is(home && parentSubnetId(home), id) ? 'parent' : undefined);
}

const PLACES = { own: 'this subnet', parent: 'the parent' } as const;

/** Names a chain in a route or a sentence. Only one further off goes by its id. */
export function usePlaceName(): (id: string) => string {
  const [session, kinshipOf] = [useSession(), useKinship()];
  return (id) => {
    const kinship = kinshipOf(id);
    return kinship && !session.demo ? PLACES[kinship] : chainName(session, id);
  };
}
