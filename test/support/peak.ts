/**
 * For `node --import`: the process reports its peak size as it ends. On Linux, `maxRSS` would start at the size of the
 * process that forked it.
 */
export const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync } from 'node:fs';
  const ownPeak = () => /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  process.on('exit', () => console.error('peak ' + (process.platform === 'linux' ? ownPeak() : process.resourceUsage().maxRSS)));
`)}`;

export const peakMiBIn = (stderr: string) => Number(/peak (\d+)/.exec(stderr)![1]) / 1024;
