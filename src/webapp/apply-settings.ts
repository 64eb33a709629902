// Gives a context, its sessions and its error pages the settings of a description.
import { canDecode } from '../core/charset.js';
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { applySetting } from '../core/settings.js';
import { ErrorPageErrorHandler } from '../servlet/error-page-error-handler.js';
import type { SessionHandler } from '../session/session-handler.js';
import { applySecurity } from './apply-security.js';
import { type Description, type Place, declaredAt } from './description.js';
import type { Layout } from './layout.js';
import type { WebAppContext } from './web-app-context.js';

const COOKIE_SETTINGS = {
  name: 'sessionCookie',
  domain: 'sessionDomain',
  path: 'sessionPath',
  comment: 'sessionComment',
  httpOnly: 'httpOnly',
  secure: 'secureCookies',
  maxAge: 'maxCookieAge',
};

/** As in Jetty, web.xml wins over what the context was given. The defaults do not. */
export function applySettings(description: Description, layout: Layout, context: WebAppContext): void {
  const { values } = description;
  const version = layout.descriptors.find(({ layer }) => layer === 'web.xml')?.version;
  if (version) [context.effectiveMajorVersion, context.effectiveMinorVersion] = version;
  if (layout.orderedLibs) context.setAttribute('jakarta.servlet.context.orderedLibs', layout.orderedLibs);
  context.displayName = values.get('displayName') ?? context.displayName;
  context.welcomeFiles = [...(description.welcomeFiles?.names ?? [])];

  const contextPath = values.get('defaultContextPath');
  if (contextPath && context.hasDefaultPath)
    declaredAt(values.placeOf('defaultContextPath'), () => applySetting(context, 'contextPath', contextPath));
  for (const [name, value, { layer }] of description.contextParams.entries()) {
    if (layer !== 'defaults' || !context.initParams.has(name)) context.initParams.set(name, value);
  }
  for (const [extension, type] of description.mimeTypes.entries()) context.mimeTypes.addMimeMapping(extension, type);
  for (const [locale, encoding] of description.localeEncodings.entries()) context.localeEncodings.set(locale, encoding);
  context.defaultRequestCharacterEncoding =
    known(values.get('requestEncoding'), values.placeOf('requestEncoding')) ?? context.defaultRequestCharacterEncoding;
  context.defaultResponseCharacterEncoding =
    known(values.get('responseEncoding'), values.placeOf('responseEncoding')) ??
    context.defaultResponseCharacterEncoding;

  applyErrorPages(description, context);
  applySessionConfig(description, context.getSessionHandler());
  applySecurity(description, context);
}

function known(encoding: string | undefined, place: Place | undefined): string | undefined {
  if (encoding !== undefined && !canDecode(encoding)) throw new ConfigError(`unknown encoding "${encoding}"`, place);
  return encoding;
}

function applyErrorPages({ errorPages }: Description, { errorHandler }: WebAppContext): void {
  for (const [cause, location, place] of errorPages.entries()) {
    if (errorHandler instanceof ErrorPageErrorHandler)
      errorHandler.addErrorPage(/^\d+$/.test(cause) ? Number(cause) : cause || null, location);
    else
      notices.differs(
        "<error-page> has no effect, because the context's errorHandler is not an ErrorPageErrorHandler",
        place,
      );
  }
}

function applySessionConfig({ values, cookie, cookieAttributes }: Description, sessions: SessionHandler): void {
  const minutes = values.get('sessionTimeoutMinutes');
  const yields = values.placeOf('sessionTimeoutMinutes')?.layer === 'defaults' && sessions.maxInactiveInterval !== -1;
  if (minutes !== undefined && !yields) sessions.maxInactiveInterval = minutes > 0 ? minutes * 60 : -1;
  const modes = values.get('trackingModes');
  if (modes) declaredAt(values.placeOf('trackingModes'), () => (sessions.sessionTrackingModes = modes));
  for (const [name, value, place] of cookie.entries())
    declaredAt(place, () => applySetting(sessions, COOKIE_SETTINGS[name], value));
  for (const [name, value, place] of cookieAttributes.entries())
    declaredAt(place, () => sessions.setSessionCookieAttribute(name, value));
}
