/** The journal and metrics. */
export { type JournalEntry, LEVELS, type NetworkTag } from '../services/journal/entry.ts';
export { domainOf, passes } from '../services/journal/filter.ts';
export { type JournalSink, journalTo } from '../services/journal/journal.ts';
export { StoredJournal } from '../services/journal/stored-journal.ts';
export { type ComparedFigure, compareFigures } from '../services/metrics/compare.ts';
export { type Floor, type Growth, steadyGrowth } from '../services/metrics/growth.ts';
export { History } from '../services/metrics/history.ts';
export { Metrics } from '../services/metrics/metrics.ts';
export { CONTENT_TYPE } from '../services/metrics/registry.ts';
export { fetchScrape, MAX_SCRAPE_BYTES, metricsUrl, parseScrape } from '../services/metrics/scrape.ts';
export { trackVerifiers } from '../services/metrics/verifiers.ts';
