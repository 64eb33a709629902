// The Servlet API's annotations, as standard decorators. An annotation's elements are the fields of one object.
import { didYouMean } from '../core/suggest.js';
import { annotate, memberAnnotationsOf } from './annotations.js';

type Class = abstract new (...args: never[]) => object;
type ClassDecorator = (type: Class, context?: ClassDecoratorContext) => void;
type OneOrMore<T> = T | readonly T[];

export interface WebInitParamOptions {
  name: string;
  value: string;
  description?: string;
}

interface ComponentOptions {
  /** The same as `urlPatterns`. */
  value?: OneOrMore<string>;
  urlPatterns?: OneOrMore<string>;
  initParams?: readonly WebInitParamOptions[] | Readonly<Record<string, string>>;
  asyncSupported?: boolean;
  description?: string;
  displayName?: string;
  smallIcon?: string;
  largeIcon?: string;
}

export interface WebServletOptions extends ComponentOptions {
  /** By default the class's name, such as `shop.Cart`. */
  name?: string;
  loadOnStartup?: number;
}

export interface WebFilterOptions extends ComponentOptions {
  /** By default the class's name, such as `shop.Audit`. */
  filterName?: string;
  servletNames?: OneOrMore<string>;
  dispatcherTypes?: OneOrMore<'REQUEST' | 'FORWARD' | 'INCLUDE' | 'ERROR' | 'ASYNC'>;
}

export interface MultipartConfigOptions {
  location?: string;
  maxFileSize?: number;
  maxRequestSize?: number;
  fileSizeThreshold?: number;
}

export interface ResourceOptions {
  /** The name of an `env-entry`, `EnvEntry` or `Resource`. By default it is the member's. */
  name?: string;
  /** Another name to look up in place of `name`. */
  lookup?: string;
  description?: string;
}

export interface HttpConstraintOptions {
  /** What holds when `rolesAllowed` is empty; `PERMIT` by default. */
  value?: 'PERMIT' | 'DENY';
  rolesAllowed?: OneOrMore<string>;
  transportGuarantee?: 'NONE' | 'CONFIDENTIAL';
}

export interface HttpMethodConstraintOptions extends Omit<HttpConstraintOptions, 'value'> {
  /** The HTTP method. */
  value: string;
  emptyRoleSemantic?: 'PERMIT' | 'DENY';
}

export interface ServletSecurityOptions {
  /** Applies to every method that has no constraint of its own. */
  value?: HttpConstraintOptions;
  httpMethodConstraints?: OneOrMore<HttpMethodConstraintOptions>;
}

const COMPONENT_KEYS = [
  'value',
  'urlPatterns',
  'initParams',
  'asyncSupported',
  'description',
  'displayName',
  'smallIcon',
  'largeIcon',
];
const RESOURCE_KEYS = ['name', 'lookup', 'description'];
const CONSTRAINT_KEYS = ['value', 'rolesAllowed', 'transportGuarantee'];

/**
 * Declares a servlet and maps it.
 * @example @WebServlet('/cart') export default class extends HttpServlet {}
 */
export function WebServlet(options: OneOrMore<string> | WebServletOptions): ClassDecorator {
  return marking('WebServlet', checked('WebServlet', withValue(options), [...COMPONENT_KEYS, 'name', 'loadOnStartup']));
}

/** Declares a filter and maps it. */
export function WebFilter(options: OneOrMore<string> | WebFilterOptions): ClassDecorator {
  const keys = [...COMPONENT_KEYS, 'filterName', 'servletNames', 'dispatcherTypes'];
  return marking('WebFilter', checked('WebFilter', withValue(options), keys));
}

/** Declares a listener. The parentheses are optional. */
export function WebListener(type: Class, context?: ClassDecoratorContext): void;
export function WebListener(description?: string): ClassDecorator;
export function WebListener(first?: string | Class): ClassDecorator | void {
  const mark = marking('WebListener', {});
  return typeof first === 'function' ? mark(first) : mark;
}

/** An init parameter: a decorator of its own beside `@WebServlet` or `@WebFilter`, or an item of their `initParams`. */
export function WebInitParam(options: WebInitParamOptions): ClassDecorator & WebInitParamOptions {
  return nestable('WebInitParam', checked('WebInitParam', options, ['name', 'value', 'description']));
}

/** Lets a servlet take uploads. The parentheses are optional. */
export function MultipartConfig(type: Class, context?: ClassDecoratorContext): void;
export function MultipartConfig(options?: MultipartConfigOptions): ClassDecorator;
export function MultipartConfig(first: MultipartConfigOptions | Class = {}): ClassDecorator | void {
  if (typeof first === 'function') return marking('MultipartConfig', {})(first);
  const keys = ['location', 'maxFileSize', 'maxRequestSize', 'fileSizeThreshold'];
  return marking('MultipartConfig', checked('MultipartConfig', first, keys));
}

/** Marks a method to be called, and awaited, once resources are injected and before `init`. */
export function PostConstruct(_method: () => unknown, context: ClassMethodDecoratorContext<object>): void {
  callbackOf('PostConstruct', 'postConstruct', context);
}

/** Marks a method to be called, and awaited, after `destroy`. */
export function PreDestroy(_method: () => unknown, context: ClassMethodDecoratorContext<object>): void {
  callbackOf('PreDestroy', 'preDestroy', context);
}

/**
 * Injects a named value into a field, setter or method. On a class, it only requires the name to exist.
 * @example @Resource({ name: 'shop/currency' }) currency = 'EUR';
 */
export function Resource(target: unknown, context: DecoratorContext): void;
export function Resource(options?: string | ResourceOptions): (target: unknown, context: DecoratorContext) => void;
export function Resource(first?: unknown, bare?: DecoratorContext): unknown {
  const given = bare || first === undefined ? {} : typeof first === 'string' ? { name: first } : first;
  const options = checked('Resource', given as ResourceOptions, RESOURCE_KEYS);
  const decorate = (target: unknown, context: DecoratorContext): void => {
    if (context.kind === 'class') return annotate(target as Class, { name: 'Resource', values: options });
    requireInstanceMember('Resource', context);
    const member = String(context.name).replace(/^#/, '');
    const property =
      context.kind === 'method' ? member.replace(/^set(.)/, (_, letter: string) => letter.toLowerCase()) : member;
    const access = context.access as {
      get(self: object): (value: unknown) => void;
      set(self: object, value: unknown): void;
    };
    context.addInitializer(function (this: unknown) {
      const self = this as object;
      memberAnnotationsOf(self).injections.push({
        name: options.lookup ?? options.name ?? property,
        optional: (context.kind === 'field' || context.kind === 'accessor') && access.get(self) !== undefined,
        inject: (value) => (context.kind === 'method' ? access.get(self).call(self, value) : access.set(self, value)),
      });
    });
  };
  return bare ? decorate(first, bare) : decorate;
}

/** Requires several names to exist. */
export function Resources(...resources: OneOrMore<string | ResourceOptions>[]): ClassDecorator {
  const all = resources
    .flat()
    .map((each) => checked('Resources', typeof each === 'string' ? { name: each } : each, RESOURCE_KEYS));
  return (type) => all.forEach((values) => annotate(type, { name: 'Resource', values }));
}

/** Tells a `ServletContainerInitializer` of the classes that extend one of `types`, or that bear one, if it is a decorator such as `WebServlet`. */
export function HandlesTypes(...types: OneOrMore<object>[]): ClassDecorator {
  return marking('HandlesTypes', types.flat());
}

/** Declares roles, as `<security-role>` does. */
export function DeclareRoles(...roles: OneOrMore<string>[]): ClassDecorator {
  return marking('DeclareRoles', roles.flat());
}

/** The role in which a servlet acts, as `<run-as>`. */
export function RunAs(role: string): ClassDecorator {
  return marking('RunAs', role);
}

/**
 * Guards the paths of a servlet, unless web.xml has constraints for them.
 * @example @ServletSecurity(HttpConstraint({ rolesAllowed: 'admin' }))
 */
export function ServletSecurity(
  options: ServletSecurityOptions | (ClassDecorator & HttpConstraintOptions) = {},
): ClassDecorator {
  // A class has a prototype, and what HttpConstraint returns has none.
  const given = typeof options === 'function' && !Object.hasOwn(options, 'prototype') ? { value: options } : options;
  const { value = {}, httpMethodConstraints = [] } = checked('ServletSecurity', given as ServletSecurityOptions, [
    'value',
    'httpMethodConstraints',
  ]);
  const parts = [
    marking('ServletSecurity', {}),
    ...(value === undefined ? [] : [HttpConstraint(typeof value === 'string' ? value : { ...value })]),
    ...[httpMethodConstraints].flat().map((each) => HttpMethodConstraint({ ...each })),
  ];
  return (type) => parts.forEach((part) => part(type));
}

/** The constraint for all methods: a decorator of its own, or the value of `@ServletSecurity`. */
export function HttpConstraint(
  options: 'PERMIT' | 'DENY' | HttpConstraintOptions = {},
): ClassDecorator & HttpConstraintOptions {
  const values = checked('HttpConstraint', withValue(options) as HttpConstraintOptions, CONSTRAINT_KEYS);
  checkConstraint('HttpConstraint', values.value, values);
  return nestable('HttpConstraint', values);
}

/** The constraint for one method: a decorator of its own, or an item of `httpMethodConstraints`. */
export function HttpMethodConstraint(
  options: string | HttpMethodConstraintOptions,
): ClassDecorator & HttpMethodConstraintOptions {
  const values = checked('HttpMethodConstraint', withValue(options) as HttpMethodConstraintOptions, [
    ...CONSTRAINT_KEYS,
    'emptyRoleSemantic',
  ]);
  if (!/^[A-Z][A-Z_-]*$/.test(values.value ?? '')) {
    throw new TypeError(`@HttpMethodConstraint needs an HTTP method in capitals as its value, not "${values.value}"`);
  }
  checkConstraint('HttpMethodConstraint', values.emptyRoleSemantic, values);
  return nestable('HttpMethodConstraint', values);
}

function marking(name: string, values: unknown): ClassDecorator {
  return (type, context) => {
    if (context && context.kind !== 'class') throw new TypeError(`@${name} belongs on a class`);
    annotate(type, { name, values });
  };
}

/** Java nests annotations in one another. Here such a one is both a decorator and its own values. */
function nestable<Values extends object>(name: string, values: Values): ClassDecorator & Values {
  return Object.defineProperties(marking(name, values), Object.getOwnPropertyDescriptors(values)) as ClassDecorator &
    Values;
}

function withValue(options: unknown): object {
  return typeof options === 'string' || Array.isArray(options) ? { value: options } : (options as object);
}

/** Applications are not type-checked as they load, and a misspelt `rolesAllowed` must not leave a servlet open. */
function checked<Values extends object>(name: string, values: Values, keys: string[]): Values {
  if (typeof values !== 'object' || values === null)
    throw new TypeError(`@${name} needs arguments: write @${name}({ … })`);
  const unknown = Object.keys(values).find((key) => !keys.includes(key));
  if (unknown)
    throw new TypeError(`@${name} has no "${unknown}"${didYouMean(unknown, keys) || `; it has ${keys.join(', ')}`}`);
  return values;
}

function checkConstraint(name: string, semantic = 'PERMIT', values: Omit<HttpConstraintOptions, 'value'>): void {
  const { transportGuarantee = 'NONE', rolesAllowed = [] } = values;
  if (semantic !== 'PERMIT' && semantic !== 'DENY')
    throw new TypeError(`@${name} takes PERMIT or DENY, not "${semantic}"`);
  if (semantic === 'DENY' && rolesAllowed.length > 0)
    throw new TypeError(`@${name} cannot have both DENY and rolesAllowed`);
  if (transportGuarantee !== 'NONE' && transportGuarantee !== 'CONFIDENTIAL') {
    throw new TypeError(
      `@${name} takes a transportGuarantee of NONE or CONFIDENTIAL, not "${String(transportGuarantee)}"`,
    );
  }
}

function requireInstanceMember(name: string, context: { addInitializer?: unknown; static: boolean } | undefined): void {
  if (typeof context?.addInitializer !== 'function' || context.static) {
    throw new TypeError(
      `@${name} is a standard decorator (not experimentalDecorators) for a member that is not static`,
    );
  }
}

function callbackOf(
  name: string,
  list: 'postConstruct' | 'preDestroy',
  context: ClassMethodDecoratorContext<object>,
): void {
  requireInstanceMember(name, context);
  context.addInitializer(function () {
    // Looked up on the instance, so that an override runs in the method's place, and once.
    const method = context.access.get(this) as () => unknown;
    const callbacks = memberAnnotationsOf(this)[list];
    if (!callbacks.includes(method)) callbacks.push(method);
  });
}
