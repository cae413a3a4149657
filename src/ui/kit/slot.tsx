import { type ComponentType, lazy, type ReactElement, type ReactNode } from 'react';
import type { Loader, SlotProps } from '../feature.ts';
import { FEATURES } from '../session/features.ts';
import { Boundary } from './boundary.tsx';

const views = new WeakMap<object, unknown>();

/** The same component for the same loader, so that React keeps its state. */
export function viewOf<Props>(load: Loader<Props>): ComponentType<Props> {
  if (!views.has(load)) views.set(load, lazy(load));
  return views.get(load) as ComponentType<Props>;
}

/** What the features put in a place, in a form that `Tabs` takes. */
export function useSlot<Name extends keyof SlotProps>(
  name: Name,
  props: SlotProps[Name],
): { id: string; label: string; content: ReactElement }[] {
  return FEATURES.flatMap((feature, index) => {
    const entry = feature.slots?.[name];
    if (!entry) return [];
    const View = viewOf(entry.view as Loader);
    const id = entry.label?.toLowerCase().replaceAll(' ', '-') ?? String(index);
    const content = (
      <Boundary key={id}>
        <View {...props} />
      </Boundary>
    );
    return [{ id, label: entry.label ?? name, content }];
  });
}

export function Slot<Name extends keyof SlotProps>({ name, ...props }: { name: Name } & SlotProps[Name]): ReactNode {
  return useSlot(name, props as SlotProps[Name]).map((entry) => entry.content);
}
