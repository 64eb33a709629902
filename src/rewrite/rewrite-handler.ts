import { type Handled, HandlerWrapper, after } from '../core/handler.js';
import { isWithin } from '../core/path-spec.js';
import type { Request } from '../core/request.js';
import type { Response } from '../core/response.js';
import { type Options, type XmlMethod, type XmlSurface, applySetting, method, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { RuleContainer, type RuleLike, isAnswered } from './rule-container.js';

const containerType = types.instanceOf(RuleContainer);

/** Jetty's handler repeats the setters and methods of its container. */
function delegates(): Record<string, XmlMethod<RewriteHandler>> {
  const methods: Record<string, XmlMethod<RewriteHandler>> = {};
  for (const name of ['rules', 'originalPathAttribute', 'rewriteRequestURI', 'rewritePathInfo'] as const) {
    const suffix = name[0]!.toUpperCase() + name.slice(1);
    methods[`get${suffix}`] = method([], (self: RewriteHandler) => self.ruleContainer[name]);
    methods[`set${suffix}`] = method([types.anything], (self: RewriteHandler, value) => {
      if (value instanceof RuleContainer) self.ruleContainer = value;
      else applySetting(self.ruleContainer, name, value);
    });
  }
  for (const [name, declared] of Object.entries(
    RuleContainer.xml.methods as Record<string, XmlMethod<RuleContainer>>,
  )) {
    methods[name] = { ...declared, run: (self, ...args) => declared.run(self.ruleContainer, ...args) };
  }
  return methods;
}

/**
 * Runs rules on each request, and passes on those that no rule has answered. It takes its container's settings too.
 *
 * @example
 * new RewriteHandler({ handler, rules: [new RedirectPatternRule({ pattern: '/old/*', location: '/new/' })] })
 */
export class RewriteHandler extends HandlerWrapper {
  static override readonly settings = {
    ruleContainer: setting(containerType, 'Holds the rules', { default: () => new RuleContainer() }),
    ...HandlerWrapper.settings,
  };

  static override readonly xml: XmlSurface = {
    constructors: [['ruleContainer'], ['handler', 'ruleContainer']],
    methods: delegates(),
    inert: ['dispatcherTypes'],
  };

  declare ruleContainer: RuleContainer;

  constructor(options: Options<typeof RewriteHandler.settings & typeof RuleContainer.settings> = {}) {
    const { handler, ruleContainer, ...forContainer } = options;
    super({ handler });
    this.ruleContainer = ruleContainer ?? new RuleContainer(forContainer);
  }

  addRule(rule: RuleLike): void | Promise<void> {
    return this.ruleContainer.addRule(rule);
  }

  clear(): void {
    this.ruleContainer.clear();
  }

  override handle(request: Request, response: Response): Handled {
    const { uri } = request;
    return after(this.ruleContainer.matchAndApply(request, response), () => {
      if (isAnswered(response)) return true;
      if (request.uri === uri) return super.handle(request, response);
      // Inside a context, its handlers cannot make sense of a path that has left it.
      const inside = isWithin(request.uri.canonicalPath, request.contextPath);
      return after(inside && super.handle(request, response), (taken) => {
        if (!taken) request.uri = uri;
        return taken;
      });
    });
  }
}
