// Which elements a deployment descriptor may have, from Servlet 2.3 to 6.0, and how their text is read.
import { ConfigError } from '../core/errors.js';
import { notices } from '../core/notices.js';
import { didYouMean } from '../core/suggest.js';
import type { ValueType } from '../core/value-types.js';
import { type XmlElement, childElements, textOf } from '../xml/document.js';

const words = (list: string): string[] => list.trim().split(/\s+/);

/** For tools and people; they never had an effect. */
const DESCRIPTIVE = words('description display-name icon');
/** For the JSP engine or a Java EE server. */
const INERT = words(`jsp-config taglib distributable ejb-ref ejb-local-ref service-ref persistence-context-ref
  persistence-unit-ref message-destination data-source jms-connection-factory jms-destination mail-session connection-factory
  administered-object context-service managed-executor managed-scheduled-executor managed-thread-factory`);
const TOP_LEVEL = `context-param filter filter-mapping listener servlet servlet-mapping session-config mime-mapping
  welcome-file-list error-page security-constraint login-config security-role deny-uncovered-http-methods env-entry resource-ref
  resource-env-ref message-destination-ref post-construct pre-destroy locale-encoding-mapping-list module-name
  default-context-path request-character-encoding response-character-encoding ${INERT.join(' ')}`;
const PARAMETER = 'param-name param-value';
const REFERENCE = 'mapped-name injection-target lookup-name';
const CALLBACK = 'lifecycle-callback-class lifecycle-callback-method';

const CHILDREN = new Map(
  Object.entries({
    'web-app': `${TOP_LEVEL} absolute-ordering`,
    'web-fragment': `${TOP_LEVEL} name ordering`,
    'context-param': PARAMETER,
    'init-param': PARAMETER,
    filter: 'filter-name filter-class async-supported init-param',
    'filter-mapping': 'filter-name url-pattern servlet-name dispatcher',
    listener: 'listener-class',
    servlet: `servlet-name servlet-class jsp-file init-param load-on-startup enabled async-supported run-as
      security-role-ref multipart-config`,
    'servlet-mapping': 'servlet-name url-pattern',
    'run-as': 'role-name',
    'security-role-ref': 'role-name role-link',
    'multipart-config': 'location max-file-size max-request-size file-size-threshold',
    'session-config': 'session-timeout cookie-config tracking-mode',
    'cookie-config': 'name domain path comment http-only secure max-age attribute',
    attribute: 'attribute-name attribute-value',
    'mime-mapping': 'extension mime-type',
    'welcome-file-list': 'welcome-file',
    'error-page': 'error-code exception-type location',
    'locale-encoding-mapping-list': 'locale-encoding-mapping',
    'locale-encoding-mapping': 'locale encoding',
    'security-constraint': 'web-resource-collection auth-constraint user-data-constraint',
    'web-resource-collection': 'web-resource-name url-pattern http-method http-method-omission',
    'auth-constraint': 'role-name',
    'user-data-constraint': 'transport-guarantee',
    'login-config': 'auth-method realm-name form-login-config',
    'form-login-config': 'form-login-page form-error-page',
    'security-role': 'role-name',
    'env-entry': `env-entry-name env-entry-type env-entry-value ${REFERENCE}`,
    'resource-ref': `res-ref-name res-type res-auth res-sharing-scope ${REFERENCE}`,
    'resource-env-ref': `resource-env-ref-name resource-env-ref-type ${REFERENCE}`,
    'message-destination-ref': `message-destination-ref-name message-destination-type message-destination-usage
      message-destination-link ${REFERENCE}`,
    'injection-target': 'injection-target-class injection-target-name',
    'post-construct': CALLBACK,
    'pre-destroy': CALLBACK,
    'absolute-ordering': 'name others',
    ordering: 'before after',
    before: 'name others',
    after: 'name others',
  }).map(([name, children]) => [name, new Set([...words(children), ...DESCRIPTIVE])]),
);
const GUARDS = new Set(
  words('security-constraint web-resource-collection auth-constraint user-data-constraint login-config'),
);

/**
 * Jetty skips what it does not know. Here a misspelling is an error, and so is anything unknown in or of a guard,
 * since `<security-contraint>` would leave an application open. What else is unknown gets a notice.
 */
export function verifyElement(element: XmlElement, parent: XmlElement): void {
  const { name, origin } = element;
  const allowed = CHILDREN.get(parent.name)!;
  if (!allowed.has(name)) {
    const nearMiss = didYouMean(name, allowed);
    const reason = `<${parent.name}> has no element <${name}>`;
    if (nearMiss || GUARDS.has(parent.name) || GUARDS.has(name)) throw new ConfigError(reason + nearMiss, origin);
    notices.differs(`${reason}, so that is skipped`, origin);
  } else if (INERT.includes(name)) notices.inert(`web.xml <${name}>`, origin);
  else if (CHILDREN.has(name)) for (const child of childElements(element)) verifyElement(child, element);
}

export function texts(parent: XmlElement, name: string): string[] {
  return childElements(parent, name).map(textOf);
}

export function optionalText(parent: XmlElement, name: string): string | undefined {
  return texts(parent, name)[0];
}

export function requiredText(parent: XmlElement, name: string): string {
  const text = optionalText(parent, name);
  if (!text) throw new ConfigError(`<${parent.name}> needs a <${name}>`, parent.origin);
  return text;
}

export function valueOf<T>(element: XmlElement, type: ValueType<T>): T {
  try {
    return type.convert(textOf(element));
  } catch (error) {
    throw error instanceof ConfigError ? new ConfigError(`<${element.name}> ${error.reason}`, element.origin) : error;
  }
}

/** The value of a child, `undefined` if there is none, and `whenEmpty` if it has no text. */
export function optionalValue<T>(parent: XmlElement, name: string, type: ValueType<T>, whenEmpty?: T): T | undefined {
  const [element] = childElements(parent, name);
  if (!element) return undefined;
  return textOf(element) === '' ? whenEmpty : valueOf(element, type);
}
