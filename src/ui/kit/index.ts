/** Everything that a view is built from. `docs/interface.md` says how the parts go together. */
export { useQueryParam } from '../frame/location.ts';
export { Slot, useSlot } from '../frame/slot.tsx';
export { useNow, useOptionalSession, useParentStatus, useSession, useStatus, useTipHeight } from '../session/store.ts';
export * from './button.tsx';
export * from './chart.tsx';
export * from './fields.tsx';
export * from './files.tsx';
export * from './format.ts';
export * from './hooks.ts';
export * from './icon.tsx';
export * from './layout.tsx';
export * from './states.tsx';
export * from './steps.tsx';
export * from './table.tsx';
export * from './tabs.tsx';
export * from './values.tsx';
export * from './verdict.tsx';
export * from './virtual-table.tsx';
