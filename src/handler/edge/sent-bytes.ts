import { RequestSlot } from '../../core/request.js';
import type { Response } from '../../core/response.js';

export const compressedBytes = new RequestSlot<number>();

/** Bytes of the body as the client got them. */
export function sentBytes(response: Response): number {
  return compressedBytes.get(response.request) ?? response.bytesWritten;
}
