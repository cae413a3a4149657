import type { ReactElement } from 'react';

const RING = 'M8 1.75a6.25 6.25 0 1 0 0 12.5 6.25 6.25 0 0 0 0-12.5Z';

/** The four verdicts differ in outline as well as in mark, so that none depends on colour. */
const PATHS = {
  verified: `${RING}M5.3 8.2l1.9 1.9 3.6-4`,
  unverified: 'M8 1.2 14.8 8 8 14.8 1.2 8ZM6.6 6.6a1.4 1.4 0 1 1 1.9 1.3c-.4.2-.5.4-.5.8M8 10.9v.01',
  refuted: 'M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4ZM6 6l4 4M10 6l-4 4',
  unavailable: 'M2.5 5.5v-3h3M10.5 2.5h3v3M13.5 10.5v3h-3M5.5 13.5h-3v-3M5.8 8h4.4',
  info: `${RING}M8 7.5V11M8 5v.01`,
  warning: 'M8 2l6.5 11.5h-13ZM8 6.5v3M8 11.5v.01',
  spinner: 'M8 2a6 6 0 1 1-6 6',
  check: 'M3 8.5l3.2 3.2L13 4.5',
  close: 'M3.5 3.5l9 9M12.5 3.5l-9 9',
  copy: 'M5.5 5.5h8v8h-8ZM10.5 3V2.5h-8v8H3',
  download: 'M8 2v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11',
  upload: 'M8 10.5v-8M4.5 5.5 8 2l3.5 3.5M2.5 13.5h11',
  link: 'M6.5 9.5l3-3M7 4.5l1.2-1.2a3.1 3.1 0 0 1 4.5 4.5L11.5 9M9 11.5l-1.2 1.2a3.1 3.1 0 0 1-4.5-4.5L4.5 7',
  search: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9ZM10.5 10.5 14 14',
  menu: 'M2.5 4h11M2.5 8h11M2.5 12h11',
  theme: `${RING}M8 2v12M8 5h5M8 8h6M8 11h5`,
  play: 'M4.5 2.8v10.4L13 8Z',
  pause: 'M5.5 3v10M10.5 3v10',
  left: 'M10 3 5 8l5 5',
  right: 'M6 3l5 5-5 5',
  up: 'M8 13.5v-11M3.5 7 8 2.5 12.5 7',
  down: 'M8 2.5v11M3.5 9 8 13.5 12.5 9',
} as const;

export type IconName = keyof typeof PATHS;

/** Decoration only: the text beside it, or its button's label, carries the meaning. */
export function Icon({ name }: { name: IconName }): ReactElement {
  return (
    <svg className="icon" data-icon={name} viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
