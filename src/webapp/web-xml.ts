// Reads web.xml and its kin into a description. Nothing is loaded or run.
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { decodeText } from '../core/text-file.js';
import { type ValueType, types } from '../core/value-types.js';
import { type XmlElement, childElements, parseXml, textOf } from '../xml/document.js';
import { type DeclaredComponent, type Description, type Layer, type Place, normalPattern } from './description.js';
import type { FileView } from './file-view.js';
import { optionalText, optionalValue, requiredText, texts, valueOf, verifyElement } from './web-xml-elements.js';

export interface Descriptor {
  readonly root: XmlElement;
  readonly layer: Layer;
  /** The version of the Servlet specification, if the file says. */
  readonly version: readonly [major: number, minor: number] | null;
  /** Whether it claims to say everything, so that decorators do not count; null if it leaves that open. */
  readonly metadataComplete: boolean | null;
}

type Reader = (element: XmlElement, into: Description, place: Place) => void;

export const DISPATCHER_TYPE = types.oneOf('REQUEST', 'FORWARD', 'INCLUDE', 'ERROR', 'ASYNC');
const TRACKING_MODE = types.oneOf('COOKIE', 'URL', 'SSL');
const TRANSPORT = types.oneOf('NONE', 'INTEGRAL', 'CONFIDENTIAL');
const MAX_TIMEOUT_MINUTES = Math.floor((2 ** 31 - 1) / 60);
const ENTRY_TYPES = new Map<string, ValueType<unknown>>([
  ...['String', 'Character'].map((name) => [name, types.text] as const),
  ...['Integer', 'Long', 'Short', 'Byte'].map((name) => [name, types.integer] as const),
  ...['Double', 'Float'].map((name) => [name, types.decimal] as const),
  ['Boolean', types.boolean],
]);

export async function readDescriptor(files: FileView, file: string, layer: Layer): Promise<Descriptor> {
  const label = files.label(file);
  const text = decodeText(await files.read(file), label);
  const root = parseXml(text, label);
  const expected = layer === 'fragment' ? 'web-fragment' : 'web-app';
  if (root.name !== expected)
    throw new ConfigError(`the root element must be <${expected}>, not <${root.name}>`, root.origin);
  const stated = /^\s*(\d+)\.(\d+)/.exec(root.attributes.version ?? '') ?? /DTD Web Application (2)\.(\d)/.exec(text);
  const version = stated && ([Number(stated[1]), Number(stated[2])] as const);
  const complete = root.attributes['metadata-complete'];
  // Annotations came with 2.5.
  const predatesAnnotations = version !== null && version[0] <= 2 && version[1] < 5;
  return {
    root,
    layer,
    version,
    metadataComplete: predatesAnnotations || (complete === undefined ? null : /^\s*(true|1)\s*$/i.test(complete)),
  };
}

/** Adds what a descriptor declares. A faulty element goes to `report`, and the rest are still read. */
export function declare({ root, layer }: Descriptor, into: Description, report: (problem: unknown) => void): void {
  for (const element of childElements(root)) {
    try {
      verifyElement(element, root);
      READERS.get(element.name)?.(element, into, { ...element.origin, layer });
    } catch (error) {
      report(error);
    }
  }
}

const READERS = new Map<string, Reader>(
  Object.entries<Reader>({
    'display-name': ownSetting('displayName'),
    'default-context-path': ownSetting('defaultContextPath'),
    'request-character-encoding': ownSetting('requestEncoding'),
    'response-character-encoding': ownSetting('responseEncoding'),
    'context-param': (element, into, place) =>
      into.contextParams.set(requiredText(element, 'param-name'), optionalText(element, 'param-value') ?? '', place),
    listener(element, into, place) {
      const className = requiredText(element, 'listener-class');
      if (!into.listeners.has(className)) into.listeners.set(className, place);
    },
    servlet: readServlet,
    filter: (element, into, place) => void readComponent('filter', element, into, place),
    'servlet-mapping': (element, into, place) =>
      into.mapServlet(requiredText(element, 'servlet-name'), texts(element, 'url-pattern'), place),
    'filter-mapping': readFilterMapping,
    'session-config': readSessionConfig,
    'mime-mapping': (element, into, place) =>
      into.mimeTypes.set(
        requiredText(element, 'extension').replace(/^\./, ''),
        requiredText(element, 'mime-type'),
        place,
      ),
    'welcome-file-list': (element, into, place) =>
      into.addWelcomeFiles(texts(element, 'welcome-file').filter(Boolean), place.layer),
    'locale-encoding-mapping-list'(element, into, place) {
      for (const mapping of childElements(element, 'locale-encoding-mapping')) {
        into.localeEncodings.set(requiredText(mapping, 'locale'), requiredText(mapping, 'encoding'), place);
      }
    },
    'error-page': readErrorPage,
    'jsp-config': readJspConfig,
    'security-constraint': readConstraint,
    'login-config': readLoginConfig,
    'security-role': (element, into) =>
      [requiredText(element, 'role-name'), ...texts(element, 'role-name')].forEach((role) => into.roles.add(role)),
    'deny-uncovered-http-methods': (_, into, place) => into.values.set('denyUncoveredMethods', true, place),
    'env-entry': namedValue('env-entry-name'),
    'resource-ref': namedValue('res-ref-name'),
    'resource-env-ref': namedValue('resource-env-ref-name'),
    'message-destination-ref': namedValue('message-destination-ref-name'),
    'post-construct': callback('postConstruct'),
    'pre-destroy': callback('preDestroy'),
  }),
);

/** A setting on which a fragment has no say. */
function ownSetting(name: 'displayName' | 'defaultContextPath' | 'requestEncoding' | 'responseEncoding'): Reader {
  return (element, into, place) => {
    if (place.layer !== 'fragment') into.values.set(name, textOf(element) || undefined, place);
  };
}

function readComponent(
  kind: 'servlet' | 'filter',
  element: XmlElement,
  into: Description,
  place: Place,
): DeclaredComponent {
  const component = into.component(kind, requiredText(element, `${kind}-name`), place);
  const [classElement] = childElements(element, `${kind}-class`);
  if (classElement)
    component.values.set('className', textOf(classElement) || undefined, { ...place, ...classElement.origin });
  component.values.set('asyncSupported', optionalValue(element, 'async-supported', types.boolean, true), place);
  const seen = new Set<string>();
  for (const parameter of childElements(element, 'init-param')) {
    const name = requiredText(parameter, 'param-name');
    // Of a repeated parameter, Jetty gives a servlet the first and a filter the last.
    if (kind === 'filter' || !seen.has(name))
      component.initParams.set(name, optionalText(parameter, 'param-value') ?? '', place);
    seen.add(name);
  }
  return component;
}

function readServlet(element: XmlElement, into: Description, place: Place): void {
  const { name, values, roleLinks } = readComponent('servlet', element, into, place);
  for (const page of childElements(element, 'jsp-file')) {
    // Named all the same, so that a check does not go on to say that the servlet has no class.
    values.set('className', 'org.eclipse.jetty.servlet.NoJspServlet', place);
    throw new ConfigError(
      `the servlet ${name} is the JSP ${textOf(page)}, which Berth cannot run; give it a <servlet-class>`,
      page.origin,
    );
  }
  const flag = optionalText(element, 'load-on-startup')?.toLowerCase();
  const order =
    flag === 'true' ? 1 : flag === 'false' ? 0 : optionalValue(element, 'load-on-startup', types.integer, 0);
  values.set('loadOnStartup', order, place);
  values.set('enabled', optionalValue(element, 'enabled', types.boolean, true), place);
  for (const runAs of childElements(element, 'run-as')) values.set('runAs', requiredText(runAs, 'role-name'), place);
  for (const reference of childElements(element, 'security-role-ref')) {
    roleLinks.set(requiredText(reference, 'role-name'), optionalText(reference, 'role-link') || undefined, place);
  }
  for (const multipart of childElements(element, 'multipart-config')) {
    const size = (name: string): number | undefined => optionalValue(multipart, name, types.integer);
    const limits = {
      maxFileSize: size('max-file-size'),
      maxRequestSize: size('max-request-size'),
      fileSizeThreshold: size('file-size-threshold'),
    };
    values.set('multipart', { location: optionalText(multipart, 'location'), ...limits }, place);
  }
}

function readFilterMapping(element: XmlElement, into: Description, place: Place): void {
  const filterName = requiredText(element, 'filter-name');
  const [urlPatterns, servletNames] = [texts(element, 'url-pattern'), texts(element, 'servlet-name')];
  if (urlPatterns.length + servletNames.length === 0) {
    return notices.differs('this <filter-mapping> has no <url-pattern> or <servlet-name>, so it maps nothing', place);
  }
  const dispatchers = childElements(element, 'dispatcher').map((each) => valueOf(each, DISPATCHER_TYPE));
  into.mapFilter({ filterName, urlPatterns, servletNames, dispatchers, place });
}

function readSessionConfig(element: XmlElement, { values, cookie, cookieAttributes }: Description, place: Place): void {
  const timeout = optionalValue(element, 'session-timeout', types.integerIn(-Infinity, MAX_TIMEOUT_MINUTES));
  values.set('sessionTimeoutMinutes', timeout, place);
  const modes = childElements(element, 'tracking-mode').map((each) => valueOf(each, TRACKING_MODE));
  if (modes.length > 0) values.set('trackingModes', modes.sort(), place);
  for (const config of childElements(element, 'cookie-config')) {
    for (const name of ['name', 'domain', 'path', 'comment'] as const)
      cookie.set(name, optionalText(config, name) || undefined, place);
    cookie.set('httpOnly', optionalValue(config, 'http-only', types.boolean), place);
    cookie.set('secure', optionalValue(config, 'secure', types.boolean), place);
    cookie.set('maxAge', optionalValue(config, 'max-age', types.integer), place);
    for (const attribute of childElements(config, 'attribute')) {
      cookieAttributes.set(
        requiredText(attribute, 'attribute-name'),
        optionalText(attribute, 'attribute-value') ?? '',
        place,
      );
    }
  }
}

function readErrorPage(element: XmlElement, { errorPages }: Description, place: Place): void {
  const cause = String(
    optionalValue(element, 'error-code', types.integerIn(100, 999)) ?? optionalText(element, 'exception-type') ?? '',
  );
  const location = requiredText(element, 'location');
  if (!location.startsWith('/')) throw new ConfigError(`<location> must start with a slash: /${location}`, place);
  const earlier = errorPages.placeOf(cause);
  if (earlier?.file === place.file && earlier.layer === place.layer && errorPages.get(cause) !== location) {
    throw new ConfigError(
      `line ${earlier.line} has an <error-page> for ${cause || 'any error'} already; keep one`,
      place,
    );
  }
  if (/\.jspx?$/i.test(location)) notices.differs(`the error page ${location} is a JSP, which Berth cannot run`, place);
  errorPages.set(cause, location, place);
}

/** Files of another extension that are declared to be JSPs have source to keep secret too. */
function readJspConfig(element: XmlElement, into: Description, place: Place): void {
  const patterns = childElements(element, 'jsp-property-group').flatMap((group) => texts(group, 'url-pattern'));
  const extensions = patterns.filter((pattern) => pattern.startsWith('*.') && !into.servletMappings.has(pattern));
  if (into.servlets.has('jsp')) into.mapServlet('jsp', extensions, { ...place, layer: 'defaults' });
}

function readConstraint(element: XmlElement, into: Description, place: Place): void {
  const auth = childElements(element, 'auth-constraint');
  const roles = auth.length > 0 ? auth.flatMap((each) => texts(each, 'role-name')).filter(Boolean) : null;
  const guarantees = childElements(element, 'user-data-constraint').flatMap((each) =>
    childElements(each, 'transport-guarantee'),
  );
  const confidential = guarantees.some((each) => valueOf(each, TRANSPORT) !== 'NONE');
  const collections = childElements(element, 'web-resource-collection');
  if (collections.length === 0) throw new ConfigError('<security-constraint> needs a <web-resource-collection>', place);
  for (const collection of collections) {
    const urlPatterns = texts(collection, 'url-pattern').map(normalPattern);
    const [methods, omittedMethods] = [texts(collection, 'http-method'), texts(collection, 'http-method-omission')];
    if (urlPatterns.length === 0)
      throw new ConfigError('<web-resource-collection> needs a <url-pattern>', collection.origin);
    if (methods.length > 0 && omittedMethods.length > 0) {
      throw new ConfigError(
        '<web-resource-collection> cannot have both <http-method> and <http-method-omission>',
        collection.origin,
      );
    }
    into.constraints.push({ urlPatterns, methods, omittedMethods, roles, confidential, place });
  }
}

function readLoginConfig(element: XmlElement, { values }: Description, place: Place): void {
  const method = optionalText(element, 'auth-method') || undefined;
  values.set('authMethod', method, place);
  values.set('realmName', optionalText(element, 'realm-name') || undefined, place);
  const [form] = childElements(element, 'form-login-config');
  if (!form && method?.toUpperCase() === 'FORM') throw new ConfigError('FORM login needs a <form-login-config>', place);
  if (!form) return;
  values.set('loginPage', requiredText(form, 'form-login-page'), place);
  values.set('loginErrorPage', optionalText(form, 'form-error-page') || undefined, place);
}

function namedValue(nameElement: string): Reader {
  return (element, into, place) => {
    const name = requiredText(element, nameElement);
    const javaType = optionalText(element, 'env-entry-type') || 'String';
    const type = ENTRY_TYPES.get(javaType.replace(/^java\.lang\./, ''));
    if (!type)
      throw new ConfigError(
        `<env-entry-type> must be one of ${[...ENTRY_TYPES.keys()].join(', ')}, not ${javaType}`,
        place,
      );
    const value = optionalValue(element, 'env-entry-value', type, type === types.text ? '' : undefined);
    into.names.set(
      name,
      { value, lookup: optionalText(element, 'lookup-name') || optionalText(element, 'mapped-name') || undefined },
      place,
    );
    for (const target of childElements(element, 'injection-target')) {
      into.injections.push({
        className: requiredText(target, 'injection-target-class'),
        member: requiredText(target, 'injection-target-name'),
        name,
        place,
      });
    }
  };
}

function callback(when: 'postConstruct' | 'preDestroy'): Reader {
  return (element, into, place) => {
    const [className, method] = [
      requiredText(element, 'lifecycle-callback-class'),
      requiredText(element, 'lifecycle-callback-method'),
    ];
    into.callbacks.push({ className, method, when, place });
  };
}
