import type { ComponentType } from 'react';
import type { NodeEvent } from '../node/facade/basics.ts';
import type { Session } from './session/session.ts';

/** Loads a component when it is first shown: `() => import('./view.tsx')`, with a default export. */
export type Loader<Props = object> = () => Promise<{ default: ComponentType<Props> }>;

export interface FeatureRoute {
  /** A wouter pattern, such as `/block/:height`. The view reads it with `useParams`. */
  readonly path: string;
  readonly view: Loader;
  /** The view also works with no network, and so may not call `useSession`. */
  readonly standalone?: boolean;
}

export const NAV_GROUPS = ['Subnet', 'Explore', 'Node', 'Tools'] as const;

export interface NavEntry {
  readonly group: (typeof NAV_GROUPS)[number];
  readonly label: string;
  readonly path: string;
  /** Lower comes first within the group. */
  readonly order: number;
  /** Other path prefixes under which this entry is the current one. */
  readonly also?: readonly string[];
}

/**
 * Places where one feature shows inside another, with the props that it gets there. A feature that
 * offers a place adds it with `declare module`, and draws it with `Slot`.
 */
export interface SlotProps {
  /** In the top bar, while a session runs. */
  header: object;
  /** Above every view that needs a network. It should draw nothing unless something needs attention. */
  banner: object;
  /** Cards at the end of the overview. */
  overview: object;
  /** Cards under the summary of the checkpoint at `height`. */
  checkpoint: { height: number };
}

export interface SlotEntry<Props> {
  readonly view: Loader<Props>;
  /** For a place that shows its entries as tabs. */
  readonly label?: string;
}

/**
 * The default export of `features/<name>/feature.ts`. These files load before the first paint, so
 * they import types only, and everything else through `import()`.
 */
export interface Feature {
  readonly routes?: readonly FeatureRoute[];
  readonly nav?: readonly NavEntry[];
  readonly slots?: { readonly [Name in keyof SlotProps]?: SlotEntry<SlotProps[Name]> };
  /** Restores what verdicts depend on. Where the session has a tip, views and `onSession` wait for it. */
  readonly beforeViews?: (session: Session) => Promise<unknown>;
  /**
   * Runs once a session has its first header or problem, with the events that came before. Whatever
   * it sets up must end when `session.signal` aborts.
   */
  readonly onSession?: (session: Session, missed: readonly NodeEvent[]) => unknown;
}
