import { type DependencyList, useEffect, useState } from 'react';

const POLL_MS = 500;

/** Reads figures that change too often to draw each change. */
export function usePolled<T>(read: () => T, deps: DependencyList): T {
  const [value, setValue] = useState(read);
  useEffect(() => {
    setValue(read());
    const timer = setInterval(() => setValue(read()), POLL_MS);
    return () => clearInterval(timer);
  }, deps);
  return value;
}
