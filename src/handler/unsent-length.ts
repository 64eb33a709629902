import { RequestSlot } from '../core/request.js';

/** For a 304: the length of the body that a 200 would have had, which decides whether that would be compressed. */
export const unsentLength = new RequestSlot<number>();
