import { type ReactElement, useEffect, useState } from 'react';
import { Link } from 'wouter';
import { create } from 'zustand';
import { useNow } from '../session/store.ts';
import { formatAge, formatCount, formatTime, shorten, toMillis } from './format.ts';
import { Icon } from './icon.tsx';

export function CopyButton({ text, what = 'value' }: { text: string; what?: string }): ReactElement {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    const timer = copied ? setTimeout(setCopied, 1500, false) : undefined;
    return () => clearTimeout(timer);
  }, [copied]);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(true);
    } catch {
      // A page on plain HTTP has no clipboard, and any browser may refuse it.
      window.prompt(`Copy the ${what}:`, text);
    }
  };
  const label = copied ? 'Copied' : `Copy ${what}`;
  return (
    <button type="button" className="icon-button" aria-label={label} title={label} onClick={copy}>
      <Icon name={copied ? 'check' : 'copy'} />
    </button>
  );
}

/** The value under the pointer or the focus. Its other occurrences light up. */
const useLit = create<{ value?: string }>(() => ({}));

interface HashProps {
  /** A hash, an address, a CID or any other identifier, as text. */
  readonly value: string;
  /** A route of the page. */
  readonly to?: string;
  /** Shown in place of the value, which is still what is copied. */
  readonly label?: string;
  /** Shows all of it, wrapping where it must. */
  readonly full?: boolean;
  readonly copy?: boolean;
}

export function Hash({ value, to, label, full = false, copy = true }: HashProps): ReactElement {
  const key = value.toLowerCase();
  const lit = useLit((state) => state.value === key);
  const light = (): void => useLit.setState({ value: key });
  const dim = (): void => useLit.setState({ value: undefined });
  const shown = {
    className: label ? undefined : 'mono',
    title: value,
    children: label ?? (full ? value : shorten(value)),
  };
  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the handlers only highlight, and do so by keyboard too
    <span
      className="hash"
      data-full={full}
      data-lit={lit}
      onPointerEnter={light}
      onPointerLeave={dim}
      onFocus={light}
      onBlur={dim}
      onClickCapture={dim}
    >
      {to ? <Link href={to} {...shown} /> : <span {...shown} />}
      {copy && <CopyButton text={value} what={shorten(value)} />}
    </span>
  );
}

/** A height of the subnet, as a link to its block. */
export function BlockLink({ height }: { height: number }): ReactElement {
  return <Link href={`/block/${height}`}>{formatCount(height)}</Link>;
}

/** How long ago, on the node's clock, which in the demo is the recording's. Takes ms, or ns as a bigint. */
export function Age({ time }: { time: number | bigint }): ReactElement {
  const now = useNow();
  return (
    <span className="nowrap" title={formatTime(time)}>
      {formatAge(toMillis(time), now)}
    </span>
  );
}

/** Text to read or copy exactly: a command, JSON, raw bytes. */
export function Code({ children, what = 'text' }: { children: string; what?: string }): ReactElement {
  return (
    <div className="code">
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a box that scrolls must be reachable by keyboard */}
      <pre tabIndex={0}>{children}</pre>
      <CopyButton text={children} what={what} />
    </div>
  );
}
