// What one serving process knows about itself.
import cluster from 'node:cluster';
import type { Connector } from '../../core/connection.js';
import { type DumpNode, describeTree } from '../../core/dump.js';
import type { Server } from '../../core/server.js';
import type { Deployment } from '../../deploy/deployment.js';
import { ContextHandler } from '../../handler/context-handler.js';
import type { CertificateSummary, SslContextFactory } from '../../tls/ssl-context-factory.js';
import { deploymentsOf, idOf } from '../deployments.js';

export interface ConnectorReport {
  readonly name: string | null;
  readonly host: string;
  readonly port: number;
  readonly protocols: string[];
  readonly connections: number;
}

export interface ContextReport {
  /** The file that it is deployed from. Null for one that is part of the server's own configuration. */
  readonly id: string | null;
  readonly name: string | null;
  /** Null while a descriptor has not said. */
  readonly contextPath: string | null;
  readonly virtualHosts: string[];
  readonly state: string;
  readonly version: number | null;
  readonly deployedAt: Date | null;
  readonly lastError: string | null;
  readonly activeRequests: number;
}

export interface ProcessReport {
  /** Null for a process that is not a worker. */
  readonly worker: number | null;
  readonly pid: number;
  readonly startedAt: Date;
  readonly residentBytes: number;
  readonly heapBytes: number;
}

export interface Report {
  readonly process: ProcessReport;
  readonly connectors: ConnectorReport[];
  readonly certificates: CertificateSummary[];
  readonly contexts: ContextReport[];
  readonly tree: DumpNode | null;
}

export function reportOn(server: Server, withTree: boolean): Report {
  const deployments = deploymentsOf(server);
  const deployed = new Set(deployments.map(({ context }) => context));
  const parts = server.getContainedBeans<object>(Object);
  const fixed = parts.filter((part) => part instanceof ContextHandler).filter((each) => !deployed.has(each));
  const certificates = parts.filter(hasCertificates).flatMap((factory) => factory.getCertificates());
  return {
    process: thisProcess(),
    connectors: server.connectors.map(connectorReport),
    certificates: [...new Map(certificates.map((each) => [JSON.stringify(each), each])).values()],
    contexts: [...deployments.map(deploymentReport), ...fixed.map(contextReport)],
    tree: withTree ? describeTree(server) : null,
  };
}

export function thisProcess(): ProcessReport {
  const { rss, heapUsed } = process.memoryUsage();
  const startedAt = new Date(performance.timeOrigin);
  return { worker: cluster.worker?.id ?? null, pid: process.pid, startedAt, residentBytes: rss, heapBytes: heapUsed };
}

export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Asking by shape spares a server without TLS the loading of it. */
function hasCertificates(part: Partial<SslContextFactory>): part is SslContextFactory {
  return typeof part.getCertificates === 'function' && typeof part.newConnectionFactory === 'function';
}

function connectorReport(connector: Connector): ConnectorReport {
  const bound = connector.getLocalPort();
  return {
    name: connector.name,
    host: connector.host || '0.0.0.0',
    port: bound < 0 ? connector.port : bound,
    protocols: connector.connectionFactories.map(({ protocol }) => protocol.toLowerCase()),
    connections: connector.getConnectedEndPoints().length,
  };
}

function contextReport(context: ContextHandler | null): ContextReport {
  return {
    id: null,
    name: context?.displayName ?? null,
    contextPath: context?.contextPath ?? null,
    virtualHosts: [...(context?.virtualHosts ?? [])],
    state: context?.available ? context.state : 'stopped',
    version: null,
    deployedAt: null,
    lastError: null,
    activeRequests: context?.runningRequests ?? 0,
  };
}

function deploymentReport(deployment: Deployment): ContextReport {
  const { unit, context, state, version, deployedAt, lastError } = deployment;
  return {
    ...contextReport(context),
    id: idOf(deployment),
    name: unit.name,
    state,
    version,
    deployedAt: deployedAt === null ? null : new Date(deployedAt),
    lastError,
  };
}
