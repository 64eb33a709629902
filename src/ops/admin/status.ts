// From the reports of all processes to one picture of the server.
import type { DumpNode } from '../../core/dump.js';
import { VERSION } from '../../core/version.js';
import type { CertificateSummary } from '../../tls/ssl-context-factory.js';
import { type ConnectorReport, type ContextReport, type ProcessReport, type Report, thisProcess } from './report.js';
import { type Tally, emptyTally, keyOf, percentileMs, siteOf, sum } from './traffic.js';

export type Phase = 'starting' | 'serving' | 'stopping';

/** A serving process, and its last report. */
export interface Witness extends Report {
  readonly phase: Phase;
  readonly responsive: boolean;
  readonly requests: number;
}

export interface Overview {
  readonly ready: boolean;
  readonly witnesses: readonly Witness[];
  /** These two include the processes that have ended. */
  readonly tallies: readonly Tally[];
  readonly cpuSeconds: number;
}

export interface ContextStatus extends ContextReport {
  readonly requests: number;
  readonly clientErrors: number;
  readonly serverErrors: number;
  readonly bytesSent: number;
  /** The percentiles are the upper ends of buckets. */
  readonly latencyMs: { readonly mean: number | null; readonly p50: number | null; readonly p99: number | null };
}

export interface WorkerStatus extends ProcessReport {
  readonly state: Phase | 'unresponsive';
  readonly connections: number;
  readonly requests: number;
}

/** What the page, its JSON and `berth status` show. */
export interface Status {
  readonly version: string;
  readonly node: string;
  readonly pid: number;
  readonly startedAt: Date;
  readonly state: Phase;
  readonly requests: number;
  /** Of all its processes, but not of hosted applications. */
  readonly residentBytes: number;
  readonly connectors: readonly ConnectorReport[];
  readonly certificates: readonly CertificateSummary[];
  readonly contexts: readonly ContextStatus[];
  /** Without the `workers` module, the one process. */
  readonly workers: readonly WorkerStatus[];
  readonly tree: DumpNode | null;
}

/** Where processes disagree about a context, the one with the worse news is believed. */
const SEVERITY = ['started', 'starting', 'stopping', 'stopped', 'failed'];

export function statusOf({ ready, witnesses, tallies }: Overview): Status {
  const own = thisProcess();
  const newest = spokesmen(witnesses).at(-1);
  const bySite = new Map(tallies.map((tally) => [keyOf(tally), tally]));
  const others = witnesses.filter(({ process }) => process.pid !== own.pid);
  const allConnectors = witnesses.flatMap(({ connectors }) => connectors);
  return {
    version: VERSION,
    node: process.versions.node,
    pid: own.pid,
    startedAt: own.startedAt,
    state: ready ? 'serving' : newest?.phase === 'stopping' ? 'stopping' : 'starting',
    requests: sum(tallies.flatMap(({ byStatus }) => byStatus)),
    residentBytes: own.residentBytes + sum(others.map(({ process }) => process.residentBytes)),
    connectors: (newest?.connectors ?? []).map((connector) => ({
      ...connector,
      connections: connectionsOf(
        allConnectors.filter(({ host, port }) => host === connector.host && port === connector.port),
      ),
    })),
    certificates: newest?.certificates ?? [],
    contexts: contextsOf(witnesses).map((context) => {
      const site = siteOf({ contextPath: context.contextPath ?? '?', virtualHosts: context.virtualHosts });
      return withTraffic(context, bySite.get(keyOf(site)) ?? emptyTally(site));
    }),
    workers: witnesses.map(({ process, phase, responsive, connectors, requests }) => ({
      ...process,
      state: responsive ? phase : 'unresponsive',
      connections: connectionsOf(connectors),
      requests,
    })),
    tree: newest?.tree ?? null,
  };
}

/** Each context once, in the order of their paths. */
export function contextsOf(witnesses: readonly Witness[]): ContextReport[] {
  const merged = new Map<string, ContextReport>();
  for (const context of spokesmen(witnesses).flatMap(({ contexts }) => contexts)) {
    const key = context.id ?? `${context.contextPath}\n${context.virtualHosts.join()}`;
    const other = merged.get(key);
    merged.set(key, other ? combined(other, context) : context);
  }
  const label = ({ contextPath, id }: ContextReport): string => `${contextPath ?? '~'} ${id}`;
  return [...merged.values()].sort((a, b) => (label(a) < label(b) ? -1 : 1));
}

/** Those that serve speak for the server. One that is starting or draining does only when there is no other. */
function spokesmen(witnesses: readonly Witness[]): readonly Witness[] {
  const serving = witnesses.filter(({ phase }) => phase === 'serving');
  const responsive = serving.filter((each) => each.responsive);
  return [responsive, serving].find(({ length }) => length > 0) ?? witnesses;
}

function combined(a: ContextReport, b: ContextReport): ContextReport {
  const newer = (b.version ?? 0) > (a.version ?? 0) ? b : a;
  return {
    ...newer,
    state: SEVERITY.indexOf(b.state) > SEVERITY.indexOf(a.state) ? b.state : a.state,
    lastError: a.lastError ?? b.lastError,
    activeRequests: a.activeRequests + b.activeRequests,
  };
}

function withTraffic(context: ContextReport, tally: Tally): ContextStatus {
  const requests = sum(tally.byStatus);
  const mean = requests > 0 ? Math.round((tally.totalMs / requests) * 10) / 10 : null;
  return {
    ...context,
    requests,
    clientErrors: tally.byStatus[3]!,
    serverErrors: tally.byStatus[4]!,
    bytesSent: tally.bytes,
    latencyMs: { mean, p50: percentileMs(tally, 0.5), p99: percentileMs(tally, 0.99) },
  };
}

function connectionsOf(connectors: readonly ConnectorReport[]): number {
  return sum(connectors.map(({ connections }) => connections));
}
