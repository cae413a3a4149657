import type { Feature } from '../../feature.ts';
import { listenOnceLoaded } from './observers.ts';

export default {
  routes: [{ path: '/sync', view: () => import('./sync-view.tsx') }],
  nav: [{ group: 'Node', label: 'Sync', path: '/sync', order: 30 }],
  onSession: (session, missed) =>
    listenOnceLoaded(
      session,
      missed,
      import('./recording.ts').then(({ recorderOf }) => recorderOf(session)),
    ),
} satisfies Feature;
