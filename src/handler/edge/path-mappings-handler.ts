import { Component } from '../../core/component.js';
import { type Handled, type Handler, handlerType } from '../../core/handler.js';
import { PathMap, PathSpec } from '../../core/path-spec.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import type { XmlSurface } from '../../core/settings.js';

/** Gives each request to the handler whose path spec fits its path in the context best. */
export class PathMappingsHandler extends Component implements Handler {
  static override readonly xml: XmlSurface = { constructors: [['dynamic']], inert: ['dynamic'] };

  readonly #handlers = new PathMap<Handler>();

  /** While this is running, the handler is started first, and serves once the promise resolves. */
  async addMapping(pathSpec: PathSpec | string, handler: Handler): Promise<void> {
    const spec = PathSpec.type.convert(pathSpec);
    this.addBean(handlerType.convert(handler));
    if (this.state === 'started') await this.startPart(handler);
    this.#handlers.set(spec, handler);
  }

  handle(request: Request, response: Response): Handled {
    return this.#handlers.match(request.pathInContext)?.value.handle(request, response) ?? false;
  }
}
