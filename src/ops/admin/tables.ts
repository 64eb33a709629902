// The status in words and tables. The page and the terminal only differ in how they draw these.
import { bracketed } from '../../core/authority.js';
import type { Action } from './board.js';
import type { ContextStatus, Status } from './status.js';
import { BUCKETS_MS } from './traffic.js';

export type Tone = 'good' | 'warn' | 'bad';
export type Cell = string | { readonly text: string; readonly tone: Tone };

export interface Row {
  readonly cells: readonly Cell[];
  readonly problem?: string | null;
  readonly actions?: { readonly context: string; readonly offered: readonly Action[] } | null;
}

export interface Table {
  readonly title: string;
  readonly headings: readonly string[];
  /** The columns from this one on hold numbers. */
  readonly firstNumber: number;
  readonly rows: readonly Row[];
}

const NONE = '–';
const DAY_MS = 86_400_000;
const EXPIRY_WARNING_MS = 14 * DAY_MS;
const TONES: Record<string, Tone> = { started: 'good', serving: 'good', failed: 'bad', unresponsive: 'bad' };

export function stateCell(state: string): Cell {
  return { text: state, tone: TONES[state] ?? 'warn' };
}

/** The facts for a headline. */
export function summaryOf({ version, node, pid, startedAt, requests, residentBytes }: Status): string[] {
  return [
    `Berth ${version}`,
    `Node ${node}`,
    `pid ${pid}`,
    `up ${since(startedAt)}`,
    `${count(requests)} requests`,
    `${size(residentBytes)} in memory`,
  ];
}

/** Those that have rows. */
export function tablesOf({ contexts, connectors, certificates, workers }: Status): Table[] {
  const tables: Table[] = [
    {
      title: 'Contexts',
      headings: ['Path', 'State', 'From', 'Version', 'Age', 'Active', 'Requests', '4xx', '5xx', 'Sent', 'p50', 'p99'],
      firstNumber: 3,
      rows: contexts.map(contextRow),
    },
    {
      title: 'Connectors',
      headings: ['Address', 'Name', 'Protocols', 'Connections'],
      firstNumber: 3,
      rows: connectors.map(({ host, port, name, protocols, connections }) => ({
        cells: [`${bracketed(host)}:${port}`, name ?? NONE, protocols.join(', '), count(connections)],
      })),
    },
    {
      title: 'Certificates',
      headings: ['Names', 'Issuer', 'Expires'],
      firstNumber: 3,
      rows: certificates.map(({ names, subject, issuer, notAfter }) => ({
        cells: [names.join(', ') || subject, issuer, expiryCell(notAfter)],
      })),
    },
    {
      title: 'Workers',
      headings: ['Worker', 'State', 'pid', 'Age', 'Connections', 'Requests', 'Memory', 'Heap'],
      firstNumber: 2,
      rows: workers.map(({ worker, state, pid, startedAt, connections, requests, residentBytes, heapBytes }) => ({
        cells: [
          String(worker ?? 'main process'),
          stateCell(state),
          String(pid),
          since(startedAt),
          count(connections),
          count(requests),
          size(residentBytes),
          size(heapBytes),
        ],
      })),
    },
  ];
  return tables.filter(({ rows }) => rows.length > 0);
}

function contextRow(context: ContextStatus): Row {
  const { id, contextPath, virtualHosts, state, version, deployedAt, latencyMs, serverErrors } = context;
  return {
    cells: [
      (contextPath ?? NONE) + (virtualHosts.length > 0 ? ` on ${virtualHosts.join(', ')}` : ''),
      stateCell(state),
      id ?? 'the server’s XML',
      version ? String(version) : NONE,
      deployedAt ? since(deployedAt) : NONE,
      ...[context.activeRequests, context.requests, context.clientErrors].map(count),
      count(serverErrors),
      size(context.bytesSent),
      ...[latencyMs.p50, latencyMs.p99].map(latency),
    ],
    problem: context.lastError,
    actions: id === null ? null : { context: id, offered: state === 'started' ? ['redeploy', 'stop'] : ['start'] },
  };
}

function expiryCell(notAfter: Date): Cell {
  const date = new Date(notAfter);
  const [day, leftMs] = [date.toISOString().slice(0, 10), date.getTime() - Date.now()];
  if (leftMs < 0) return { text: `${day}, ${span(-leftMs)} ago`, tone: 'bad' };
  return { text: `${day}, in ${span(leftMs)}`, tone: leftMs < EXPIRY_WARNING_MS ? 'warn' : 'good' };
}

function latency(ms: number | null): string {
  if (ms === null) return NONE;
  return ms === BUCKETS_MS.at(-1) ? `> ${span(BUCKETS_MS.at(-2)!)}` : `≤ ${ms} ms`;
}

/** A date that has come through JSON is text. */
function since(date: Date | string): string {
  return span(Date.now() - new Date(date).getTime());
}

function span(ms: number): string {
  if (ms >= 2 * DAY_MS) return `${Math.floor(ms / DAY_MS)} days`;
  if (ms >= 7_200_000) return `${Math.floor(ms / 3_600_000)} h`;
  return ms >= 120_000 ? `${Math.floor(ms / 60_000)} min` : `${Math.max(0, Math.floor(ms / 1000))} s`;
}

function count(number: number): string {
  return number.toLocaleString('en');
}

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const scaled = bytes / 1024 ** power;
  return `${scaled.toFixed(power > 0 && scaled < 10 ? 1 : 0)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}
