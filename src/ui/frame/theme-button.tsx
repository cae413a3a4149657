import { type ReactElement, useLayoutEffect, useState } from 'react';
import { readPreference, writePreference } from '../browser/preferences.ts';
import { Button } from '../kit/button.tsx';

const systemTheme = (): string => (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');

export function ThemeButton(): ReactElement {
  const [theme, setTheme] = useState(() => readPreference('theme') ?? 'system');
  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  const toggle = (): void => {
    const other = (theme === 'system' ? systemTheme() : theme) === 'dark' ? 'light' : 'dark';
    // Coming back to the system's theme follows the system again.
    const next = other === systemTheme() ? 'system' : other;
    writePreference('theme', next);
    setTheme(next);
  };
  const label = 'Switch between light and dark';
  return <Button kind="quiet" icon="theme" aria-label={label} title={label} onClick={toggle} />;
}
