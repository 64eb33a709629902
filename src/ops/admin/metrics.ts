// The overview as Prometheus reads it. Every label comes from the configuration, and none from a request.
import { AggregatorRegistry } from 'prom-client';
import { bracketed } from '../../core/authority.js';
import { type Overview, statusOf } from './status.js';
import { BUCKETS_MS, STATUS_CLASSES, type Tally, sum } from './traffic.js';

interface Sample {
  readonly value: number;
  readonly labels: Record<string, string | number>;
  readonly metricName?: string;
}

const DURATION = 'berth_http_request_duration_seconds';

export async function metricsOf(overview: Overview): Promise<{ contentType: string; text: string }> {
  const status = statusOf(overview);
  const { tallies } = overview;
  const deployed = status.contexts.filter(({ id }) => id !== null);
  const perSite = (read: (tally: Tally) => number): Sample[] => tallies.map((each) => sample(read(each), site(each)));

  const families = [
    family('berth_info', 'gauge', 'The versions that run', [sample(1, { version: status.version, node: status.node })]),
    family('berth_ready', 'gauge', 'Whether /ready answers 200', [sample(Number(overview.ready))]),
    family('berth_workers', 'gauge', 'Processes that are serving', [
      sample(status.workers.filter(({ state }) => state === 'serving').length),
    ]),
    family('berth_http_requests_total', 'counter', 'Finished requests', tallies.flatMap(byStatus)),
    family(
      DURATION,
      'histogram',
      'Time from the head of a request to the end of its response',
      tallies.flatMap(latencies),
    ),
    family(
      'berth_http_response_bytes_total',
      'counter',
      'Bytes of bodies, before compression',
      perSite(({ bytes }) => bytes),
    ),
    family(
      'berth_http_aborted_total',
      'counter',
      'Responses that either side broke off',
      perSite(({ aborted }) => aborted),
    ),
    family(
      'berth_http_active_requests',
      'gauge',
      'Requests that are being served',
      status.contexts.flatMap(({ contextPath: context, virtualHosts, activeRequests }) =>
        context === null ? [] : sample(activeRequests, { context, hosts: virtualHosts.join() }),
      ),
    ),
    family(
      'berth_connections',
      'gauge',
      'Open connections',
      status.connectors.map(({ host, port, connections }) =>
        sample(connections, { address: `${bracketed(host)}:${port}` }),
      ),
    ),
    family(
      'berth_deployment_up',
      'gauge',
      'Whether a version of the application serves',
      deployed.map(({ id, state }) => sample(Number(state === 'started'), { file: id! })),
    ),
    family(
      'berth_deployment_error',
      'gauge',
      'Whether its newest version failed to start',
      deployed.map(({ id, lastError }) => sample(Number(lastError !== null), { file: id! })),
    ),
    family(
      'berth_certificate_expiry_timestamp_seconds',
      'gauge',
      'When the certificate expires',
      status.certificates.map(({ alias, subject, notAfter }) => sample(notAfter.getTime() / 1000, { alias, subject })),
      'min',
    ),
    family('process_start_time_seconds', 'gauge', 'When the server started', [
      sample(status.startedAt.getTime() / 1000),
    ]),
    family('process_cpu_seconds_total', 'counter', 'CPU time, with that of workers', [sample(overview.cpuSeconds)]),
    family('process_resident_memory_bytes', 'gauge', 'Memory, with that of workers', [sample(status.residentBytes)]),
    family(
      'nodejs_heap_size_used_bytes',
      'gauge',
      'Heap in use in the processes that serve',
      status.workers.map(({ heapBytes }) => sample(heapBytes)),
    ),
  ];
  const registry = AggregatorRegistry.aggregate([families]);
  return { contentType: registry.contentType, text: await registry.metrics() };
}

/** A metric in prom-client's JSON form. `aggregator` says what becomes of samples that have the same labels. */
function family(name: string, type: string, help: string, values: Sample[], aggregator = 'sum'): object {
  return { name, type, help, values, aggregator };
}

function sample(value: number, labels: Sample['labels'] = {}, metricName?: string): Sample {
  return { value, labels, metricName };
}

function site({ context, hosts }: Tally): Sample['labels'] {
  return { context, hosts };
}

function byStatus(tally: Tally): Sample[] {
  return STATUS_CLASSES.map((status, index) => sample(tally.byStatus[index]!, { ...site(tally), status }));
}

function latencies(tally: Tally): Sample[] {
  const bounds = [...BUCKETS_MS.map((ms) => ms / 1000), '+Inf'];
  let below = 0;
  return [
    ...bounds.map((le, index) =>
      sample((below += tally.byLatency[index]!), { ...site(tally), le }, `${DURATION}_bucket`),
    ),
    sample(tally.totalMs / 1000, site(tally), `${DURATION}_sum`),
    sample(sum(tally.byLatency), site(tally), `${DURATION}_count`),
  ];
}
