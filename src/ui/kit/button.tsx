import type { ComponentProps, ReactElement, ReactNode } from 'react';
import { Link } from 'wouter';
import { Icon, type IconName } from './icon.tsx';

interface Look {
  readonly kind?: 'primary' | 'quiet';
  readonly icon?: IconName;
}

export function Button({
  kind,
  icon,
  children,
  className = '',
  ...rest
}: Look & ComponentProps<'button'>): ReactElement {
  return (
    <button type="button" className={`button ${className}`} data-kind={kind} {...rest}>
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** A link to a route that looks like a button. */
export function LinkButton({ to, kind, icon, children }: Look & { to: string; children: ReactNode }): ReactElement {
  return (
    <Link href={to} className="button" data-kind={kind}>
      {icon && <Icon name={icon} />}
      {children}
    </Link>
  );
}
