// `berth status`, `berth redeploy shop` and their like: a client of the admin port.
import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { ConfigError, messageOf } from '../core/errors.js';
import { Server } from '../core/server.js';
import { readSignpost, signpostIn } from '../ops/admin/signpost.js';
import type { Status } from '../ops/admin/status.js';
import { describeStatus, visible } from '../ops/admin/terminal.js';
import { readToken } from '../ops/admin/token.js';
import { print } from '../start/commands/output.js';
import { type LaunchPlan, propertiesOf } from '../start/plan.js';
import type { Order } from '../start/verbs.js';

const STATUS_TIMEOUT_MS = 15_000;

/** Problems of the plan are no obstacle: the server may be running well on what the files said earlier. */
export async function giveOrder({ verb, context, json }: Order, plan: LaunchPlan): Promise<void> {
  const work = propertiesOf(plan).get('jetty.server.tempDirectory') ?? String(Server.settings.tempDirectory.default);
  const directory = resolve(plan.base, work);
  const signpost = readSignpost(directory);
  if (!signpost) {
    throw new ConfigError(
      `no server with the admin module is running in ${plan.base}; one that is keeps its address in ${signpostIn(directory)}`,
    );
  }

  const { url, tokenFile } = signpost;
  if (context !== null) {
    return print(
      visible(await ask('POST', `${url}${verb}?context=${encodeURIComponent(context)}`, readToken(tokenFile))),
    );
  }
  const body = await ask('GET', `${url}status.json`, tokenIfReadable(tokenFile));
  print(
    json
      ? body
      : `${describeStatus(JSON.parse(body) as Status)}\n\nThe page is ${url}, and its token is in ${tokenFile}`,
  );
}

/** On loopback, looking needs none. */
function tokenIfReadable(file: string): string | null {
  try {
    return readToken(file);
  } catch {
    return null;
  }
}

async function ask(method: 'GET' | 'POST', url: string, token: string | null): Promise<string> {
  const headers = token === null ? {} : { Authorization: `Bearer ${token}` };
  // A redeploy takes as long as its application does.
  const signal = method === 'GET' ? AbortSignal.timeout(STATUS_TIMEOUT_MS) : undefined;
  let response: IncomingMessage;
  let body: string;
  try {
    [response] = (await once(request(url, { method, headers, signal, agent: false }).end(), 'response')) as [
      IncomingMessage,
    ];
    body = (await text(response)).trimEnd();
  } catch (error) {
    const reason = signal?.aborted ? `it did not answer in ${STATUS_TIMEOUT_MS} ms` : messageOf(error);
    throw new ConfigError(`cannot reach the server at ${new URL(url).origin}: ${reason}`);
  }
  if (response.statusCode !== 200) throw new ConfigError(visible(body));
  return body;
}
