import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { raisedAmong } from '../../../core/ipc/health.ts';
import { Icon, plural } from '../../kit/index.ts';
import { useAlarmNews } from './alarm-news.tsx';
import { useChecks } from './report-store.ts';
import './alarm-tag.css';

/** Leads to the diagnoses from any view. */
export default function AlarmTag(): ReactNode {
  const checks = useChecks();
  useAlarmNews(checks);
  const diagnoses = raisedAmong(checks);
  if (!diagnoses[0]) return null;
  const titles = diagnoses.map(({ title }) => title).join('. ');
  return (
    <Link
      href="/"
      className="badge alarm-tag"
      data-tone={diagnoses[0].severity === 'alarm' ? 'bad' : 'warn'}
      title={titles}
      aria-label={`${plural(diagnoses.length, 'problem')}: ${titles}`}
    >
      <Icon name="warning" />
      {plural(diagnoses.length, 'problem')}
    </Link>
  );
}
