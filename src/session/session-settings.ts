import { ConfigError } from '../core/errors.js';
import { HandlerWrapper } from '../core/handler.js';
import { type XmlSurface, applySetting, bool, int, map, method, setting, text } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { DefaultSessionIdManager, HouseKeeper } from './id-manager.js';
import { DefaultSessionCache } from './session-cache.js';
import { FileSessionDataStore } from './stores/file-store.js';

const trackingModes = types.listOf(types.oneOf('COOKIE', 'URL', 'SSL'));

/** The cookie attributes that have a setting of their own. */
const ATTRIBUTE_SETTINGS = {
  Comment: 'sessionComment',
  Domain: 'sessionDomain',
  HttpOnly: 'httpOnly',
  'Max-Age': 'maxCookieAge',
  Partitioned: 'partitioned',
  Path: 'sessionPath',
  SameSite: 'sameSite',
  Secure: 'secureCookies',
} as const;

/** Context parameters, after `org.eclipse.jetty.servlet.` or the prefix of another generation. */
const INIT_PARAMETERS = {
  SessionCookie: 'sessionCookie',
  SessionIdPathParameterName: 'sessionIdPathParameterName',
  SessionURL: 'sessionIdPathParameterName',
  SessionDomain: 'sessionDomain',
  SessionPath: 'sessionPath',
  MaxAge: 'maxCookieAge',
  CheckingRemoteSessionIdEncoding: 'checkingRemoteSessionIdEncoding',
};
const INIT_PREFIXES = ['org.mortbay.jetty.servlet.', 'org.eclipse.jetty.servlet.', 'org.eclipse.jetty.session.'];

/** All that can be configured about the sessions of a context, in each of the spellings that Jetty has had. */
export class SessionSettings extends HandlerWrapper {
  static override readonly settings = {
    maxInactiveInterval: int('Seconds without a request after which a session ends; 0 or less is never', {
      default: -1,
    }),
    usingCookies: bool('Track sessions by cookie', { default: true }),
    usingUriParameters: bool('Track sessions by a parameter in the path', { default: true, aliases: ['usingURLs'] }),
    sessionIdPathParameterName: text('The name of that parameter; "none" for no parameter', {
      default: 'jsessionid',
      aliases: ['sessionURL'],
    }),
    checkingRemoteSessionIdEncoding: bool('Put the id only into URLs that lead into this context'),
    // The short aliases are those of the cookie configuration, which XML reaches with <Get name="sessionCookieConfig">.
    sessionCookie: text("The cookie's name", { default: 'JSESSIONID', aliases: ['name'] }),
    sessionDomain: text("The cookie's domain", { aliases: ['domain'] }),
    sessionPath: text("The cookie's path; unset for the context path", { aliases: ['path'] }),
    sessionComment: text('May hold __SAME_SITE_LAX__, __HTTP_ONLY__ and their like', { aliases: ['comment'] }),
    maxCookieAge: int('Seconds that the cookie lasts; -1 is until the browser closes', {
      default: -1,
      aliases: ['maxAge'],
    }),
    refreshCookieAge: int('Seconds after which a cookie with a maximum age is sent again; 0 is never', { default: 0 }),
    httpOnly: bool('Hide the cookie from scripts'),
    secureCookies: bool('Mark the cookie Secure on every request', { aliases: ['secure'] }),
    secureRequestOnly: bool('Mark the cookie Secure on secure requests', { default: true }),
    sameSite: setting(types.oneOf('Strict', 'Lax', 'None'), "The cookie's SameSite attribute"),
    partitioned: bool('Mark the cookie Partitioned'),
    sessionCookieAttributes: map(types.text, 'Further attributes of the cookie'),
    sessionIdManager: setting(types.instanceOf(DefaultSessionIdManager), "Makes the ids; unset for the server's", {
      aliases: ['idManager'],
      borrowed: true,
    }),
    sessionCache: setting(types.instanceOf(DefaultSessionCache), "Names the store; unset for the server's"),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    methods: {
      getSessionCookieConfig: method([], (self: SessionSettings) => self),
      getSessionManager: method([], (self: SessionSettings) => self),
      setSessionTrackingModes: method([trackingModes], (self: SessionSettings, modes) => {
        self.sessionTrackingModes = modes;
      }),
      setAttribute: method([types.text, types.optional(types.text)], (self: SessionSettings, name, value) =>
        self.setSessionCookieAttribute(name, value),
      ),
      setScavengePeriod: method([types.integer], (self: SessionSettings, intervalSec) => {
        self.houseKeeper = new HouseKeeper({ intervalSec });
      }),
      setStoreDirectory: method([types.path], (self: SessionSettings, storeDir) => {
        self.sessionCache = new DefaultSessionCache({ sessionDataStore: new FileSessionDataStore({ storeDir }) });
      }),
    },
    inert: [
      ...['nodeIdInSessionId', 'savePeriod', 'idleSavePeriod', 'lazyLoad', 'deleteUnrestorableSessions'],
      ...['sessionHandler', 'metaManager'],
    ],
  };

  declare maxInactiveInterval: number;
  declare usingCookies: boolean;
  declare usingUriParameters: boolean;
  declare sessionIdPathParameterName: string;
  declare checkingRemoteSessionIdEncoding: boolean;
  declare sessionCookie: string;
  declare sessionDomain: string | null;
  declare sessionPath: string | null;
  declare sessionComment: string | null;
  declare maxCookieAge: number;
  declare refreshCookieAge: number;
  declare httpOnly: boolean;
  declare secureCookies: boolean;
  declare secureRequestOnly: boolean;
  declare sameSite: 'Strict' | 'Lax' | 'None' | null;
  declare partitioned: boolean;
  declare sessionCookieAttributes: Map<string, string>;
  declare sessionIdManager: DefaultSessionIdManager | null;
  declare sessionCache: DefaultSessionCache | null;

  /** @internal This context's own, in place of the id manager's. */
  houseKeeper: HouseKeeper | null = null;

  get sessionTrackingModes(): string[] {
    return [...(this.usingCookies ? ['COOKIE'] : []), ...(this.usingUriParameters ? ['URL'] : [])];
  }

  set sessionTrackingModes(names: readonly string[]) {
    const modes = trackingModes.convert(names);
    if (modes.includes('SSL')) throw new ConfigError('sessions cannot be tracked by SSL; use COOKIE or URL');
    this.usingCookies = modes.includes('COOKIE');
    this.usingUriParameters = modes.includes('URL');
  }

  /** Sets an attribute of the cookie by its name in the header, in any case. Null removes it. */
  setSessionCookieAttribute(name: string, value: string | null): void {
    const known = Object.entries(ATTRIBUTE_SETTINGS).find(([each]) => sameName(each, name))?.[1];
    if (known) return applySetting(this, known, value === '' && typeof this[known] === 'boolean' ? true : value);
    for (const each of this.sessionCookieAttributes.keys())
      if (sameName(each, name)) this.sessionCookieAttributes.delete(each);
    if (value !== null) this.sessionCookieAttributes.set(name, value);
  }

  getSessionCookieAttribute(name: string): string | null {
    return [...this.cookieAttributes()].find(([each]) => sameName(each, name))?.[1] ?? null;
  }

  /** @internal The attributes that are set, by their names in the header. */
  cookieAttributes(): Map<string, string> {
    const attributes = new Map<string, string>();
    for (const [name, field] of Object.entries(ATTRIBUTE_SETTINGS)) {
      const value = this[field];
      if (value !== null && value !== false && value !== -1) attributes.set(name, String(value));
    }
    return new Map([...attributes, ...this.sessionCookieAttributes]);
  }

  /** @internal */
  protected applyInitParameters(parameters: ReadonlyMap<string, string>): void {
    for (const prefix of INIT_PREFIXES) {
      for (const [name, field] of Object.entries(INIT_PARAMETERS)) {
        const value = parameters.get(prefix + name);
        if (value !== undefined) applySetting(this, field, value.trim());
      }
    }
  }
}

function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
