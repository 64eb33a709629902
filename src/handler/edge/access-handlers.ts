// Admitting and refusing clients by their address.
import { AddressSet } from '../../core/address-set.js';
import { type Handled, HandlerWrapper } from '../../core/handler.js';
import { PathSpec } from '../../core/path-spec.js';
import type { Request } from '../../core/request.js';
import type { Response } from '../../core/response.js';
import { type Options, type XmlMethod, type XmlSurface, bool, list, method } from '../../core/settings.js';
import { type ValueType, types } from '../../core/value-types.js';
import { isSame, selects, textList } from './selection.js';

/** Some requests. A part that is null does not narrow them down. */
interface Entry {
  readonly connector: string | null;
  readonly addresses: AddressSet | null;
  readonly method: string | null;
  readonly path: PathSpec | null;
}

function covers({ connector, addresses, method, path }: Entry, request: Request): boolean {
  return (
    (connector === null || connector === request.connection.connector.name) &&
    (method === null || method === request.method) &&
    (path === null || path.matches(request.uri.canonicalPath)) &&
    (addresses === null || addresses.has(request.remoteAddress))
  );
}

/** A setting keeps the text, which is what a dump should show, and a bad one is refused where it is set. */
function checkedBy(name: string, parse: (text: string) => Entry): ValueType<string> {
  return {
    name,
    convert(value) {
      const text = types.text.convert(value).trim();
      parse(text);
      return text;
    },
  };
}

function refuse(response: Response): true {
  response.sendError(403);
  return true;
}

function parseInetEntry(text: string): Entry {
  const [, connector, address, method, path] = /^(?:([^@|]*)@)?([^>|]*)(?:>([^|]*))?(?:\|(.*))?$/s.exec(text)!;
  return {
    connector: connector || null,
    addresses: address ? new AddressSet([address]) : null,
    method: method || null,
    path: path ? new PathSpec(path) : null,
  };
}

const inetEntryType = checkedBy('connector@address>METHOD|path', parseInetEntry);

function inetAdders(name: 'included' | 'excluded'): XmlMethod<InetAccessHandler>[] {
  const part = types.optional(types.text);
  return [
    method([types.listOf(inetEntryType)], (self: InetAccessHandler, entries) => self[name].push(...entries)),
    method(
      [part, part, types.optional(types.instanceOf(PathSpec))],
      (self: InetAccessHandler, connector, address, path) =>
        self[name].push(inetEntryType.convert(`${connector ?? ''}@${address ?? ''}|${path?.declaration ?? ''}`)),
    ),
    method([types.listOf(inetEntryType)], (self: InetAccessHandler, entries) => self[name].push(...entries), {
      varargs: true,
    }),
  ];
}

function connectorAdder(name: 'includedConnectors' | 'excludedConnectors'): XmlMethod<InetAccessHandler> {
  return method([types.listOf(types.text)], (self: InetAccessHandler, names) => self[name].push(...names), {
    varargs: true,
  });
}

/**
 * Answers 403 to a request that is excluded, or that is not included while anything is.
 *
 * @example new InetAccessHandler({ included: ['10.0.0.0/8'], excluded: ['10.9.0.0/16|/admin/*'], handler })
 */
export class InetAccessHandler extends HandlerWrapper {
  static override readonly settings = {
    included: list(inetEntryType, 'Requests to admit; each part of an entry is optional; empty for all'),
    excluded: list(inetEntryType, 'Requests to refuse'),
    includedConnectors: textList('Connectors that are guarded; empty for all'),
    excludedConnectors: textList('Connectors that are open to anyone'),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      include: inetAdders('included'),
      exclude: inetAdders('excluded'),
      includeConnector: connectorAdder('includedConnectors'),
      includeConnectors: connectorAdder('includedConnectors'),
      excludeConnector: connectorAdder('excludedConnectors'),
      excludeConnectors: connectorAdder('excludedConnectors'),
      clear: method([], (self: InetAccessHandler) =>
        Object.assign(self, { included: [], excluded: [], includedConnectors: [], excludedConnectors: [] }),
      ),
    },
  };

  declare included: string[];
  declare excluded: string[];
  declare includedConnectors: string[];
  declare excludedConnectors: string[];

  #included: Entry[] = [];
  #excluded: Entry[] = [];

  constructor(options: Options<typeof InetAccessHandler.settings> = {}) {
    super(options);
  }

  override handle(request: Request, response: Response): Handled {
    const guarded = selects(
      this.includedConnectors,
      this.excludedConnectors,
      request.connection.connector.name ?? '',
      isSame,
    );
    return !guarded || selects(this.#included, this.#excluded, request, covers)
      ? super.handle(request, response)
      : refuse(response);
  }

  protected override load(): void {
    this.#included = this.included.filter(Boolean).map(parseInetEntry);
    this.#excluded = this.excluded.filter(Boolean).map(parseInetEntry);
  }
}

/** `10.1.1-9,20.|/path`: an octet may be a list of ranges, and a missing one is any. The `|` was once left out. */
function parseLegacyEntry(text: string): Entry {
  const [, address = '', path = ''] = /^([^|/]*)\|?(.*)$/s.exec(text)!;
  const octets = [...address.split('.'), '', '', ''].slice(0, Math.max(4, address.split('.').length));
  const patterns = octets
    .map((octet) => (octet || '-').split(','))
    .reduce((starts, choices) => starts.flatMap((start) => choices.map((choice) => `${start}.${choice}`)));
  const addresses = address === '' ? null : new AddressSet(address.includes(':') ? [address] : patterns);
  return { connector: null, addresses, method: null, path: new PathSpec(path.replace(/^\/(?=\*\.)/, '') || '/*') };
}

const legacyEntryType = checkedBy('address|path', parseLegacyEntry);

/** The white and black lists of Jetty 7 to 9. */
export class IPAccessHandler extends HandlerWrapper {
  static override readonly settings = {
    white: list(legacyEntryType, 'Requests to admit; empty for all'),
    black: list(legacyEntryType, 'Requests to refuse'),
    whiteListByPath: bool('A path that no white entry names is open to anyone'),
    ...HandlerWrapper.settings,
  };
  static override readonly xml: XmlSurface = { constructors: [['white', 'black']] };

  declare white: string[];
  declare black: string[];
  declare whiteListByPath: boolean;

  #white: Entry[] = [];
  #black: Entry[] = [];

  constructor(options: Options<typeof IPAccessHandler.settings> = {}) {
    super(options);
  }

  addWhite(entry: string): void {
    this.white.push(legacyEntryType.convert(entry));
  }

  addBlack(entry: string): void {
    this.black.push(legacyEntryType.convert(entry));
  }

  override handle(request: Request, response: Response): Handled {
    const white = this.whiteListByPath
      ? this.#white.filter(({ path }) => path!.matches(request.uri.canonicalPath))
      : this.#white;
    return selects(white, this.#black, request, covers) ? super.handle(request, response) : refuse(response);
  }

  protected override load(): void {
    this.#white = this.white.filter(Boolean).map(parseLegacyEntry);
    this.#black = this.black.filter(Boolean).map(parseLegacyEntry);
  }
}
