// The words that address a running server, such as `status` and `redeploy shop`.
import { ConfigError } from '../core/errors.js';
import { awaitsValue } from './runtime-options.js';

const VERBS = ['status', 'redeploy', 'stop', 'start'] as const;

export interface Order {
  readonly verb: (typeof VERBS)[number];
  /** Null for `status`. */
  readonly context: string | null;
  readonly json: boolean;
  /** The other arguments, which say where the base is. */
  readonly rest: readonly string[];
}

/** Null if the arguments hold no verb. */
export function orderIn(args: readonly string[]): Order | null {
  const at = args.findIndex(
    (word, index) => VERBS.some((verb) => verb === word) && !awaitsValue(args[index - 1] ?? ''),
  );
  if (at < 0) return null;
  const verb = args[at] as Order['verb'];
  if (verb === 'status') {
    const rest = args.toSpliced(at, 1).filter((word) => word !== '--json');
    return { verb, context: null, json: args.includes('--json'), rest };
  }
  const context = args[at + 1];
  if (context && !/^-|^(jetty|berth)\.[\w.]+=/.test(context))
    return { verb, context, json: false, rest: args.toSpliced(at, 2) };
  const advice = {
    redeploy: '',
    stop: ' SIGTERM or --stop stops the server.',
    start: ' Plain "berth" starts the server.',
  };
  throw new ConfigError(`${verb} needs a context, as in "berth ${verb} shop".${advice[verb]}`);
}
