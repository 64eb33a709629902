// Each write to a socket may have to wake its reader, which costs more than making a small response does. Written
// back to back, at the end of the event loop's turn, the responses of that turn share their wake-ups.
import { logFailure, logger } from '../core/log.js';

export interface Deferred {
  writeNow(): void;
  abort(): void;
}

/** With many more, the server and its clients would take turns at being idle. */
const MAX_BATCH = 16;

let batch: Deferred[] = [];

export function writeSoon(response: Deferred): void {
  const size = batch.push(response);
  if (size === 1) setImmediate(writeAll);
  else if (size === MAX_BATCH) writeAll();
}

function writeAll(): void {
  const due = batch;
  batch = [];
  for (const response of due) {
    try {
      response.writeNow();
    } catch (error) {
      logFailure(logger('connector'), 'A response could not be written', error);
      response.abort();
    }
  }
}
