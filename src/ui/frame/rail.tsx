import { type ReactElement, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { NAV_GROUPS, type NavEntry } from '../feature.ts';
import { Button } from '../kit/button.tsx';
import { FEATURES } from '../session/features.ts';
import { ThemeButton } from './theme-button.tsx';

const ENTRIES = FEATURES.flatMap((feature) => feature.nav ?? []).sort((a, b) => a.order - b.order);

/** What people come for. Every other entry is folded away under its group. */
const LEADING = ['/', '/messages', '/blocks', '/tokens', '/validators', '/overview', '/sync', '/memory'].flatMap(
  (path) => ENTRIES.filter((entry) => entry.path === path),
);
const FOLDED = ENTRIES.filter((entry) => !LEADING.includes(entry));

const isCurrent = ({ path, also = [] }: NavEntry, location: string): boolean =>
  [path, ...also].some((prefix) => location === prefix || location.startsWith(`${prefix.replace(/(.)\/$/, '$1')}/`));

export function Rail(): ReactElement {
  const [location] = useLocation();
  const [open, setOpen] = useState(false);
  const list = (label: string, entries: readonly NavEntry[]): ReactElement => (
    <ul aria-label={label}>
      {entries.map((entry) => (
        <li key={entry.path}>
          <Link
            href={entry.path}
            aria-current={isCurrent(entry, location) ? 'page' : undefined}
            onClick={() => setOpen(false)}
          >
            {entry.label}
          </Link>
        </li>
      ))}
    </ul>
  );
  return (
    <nav className="rail" aria-label="Main">
      <div className="rail-head">
        <Link href="/" className="brand">
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <path d="M11 5.5 4 17.5M13 5.5l7 12M2.5 16.6a16 16 0 0 0 19 0M12.4 6l2.8 16M7.6 11.5h8.8" />
            <circle cx="12" cy="4" r="1.9" />
          </svg>
          Sextant
        </Link>
        <div className="row">
          <ThemeButton />
          <Button
            kind="quiet"
            className="menu-button"
            icon={open ? 'close' : 'menu'}
            aria-expanded={open}
            aria-controls="destinations"
            onClick={() => setOpen(!open)}
          >
            Menu
          </Button>
        </div>
      </div>
      <div className="nav" id="destinations" data-open={open}>
        {list('Main views', LEADING)}
        <details open={FOLDED.some((entry) => isCurrent(entry, location))}>
          <summary>More</summary>
          {NAV_GROUPS.map((group) => (
            <div key={group}>
              <p className="caps">{group}</p>
              {list(
                group,
                FOLDED.filter((entry) => entry.group === group),
              )}
            </div>
          ))}
        </details>
      </div>
    </nav>
  );
}
