import { HttpError } from '../../core/errors.js';

/** A multipart form is over a limit, which the API tells apart from one that is malformed. */
export class FormTooLarge extends HttpError {
  constructor(message: string) {
    super(400, message);
  }
}
