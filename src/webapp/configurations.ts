// Jetty assembles an application with a list of Configuration classes. Berth's steps are fixed, and such a list turns some on or off.
import type { NamedClass } from '../core/class-finder.js';
import type { Component } from '../core/component.js';
import { ConfigError } from '../core/errors.js';
import type { XmlSurface } from '../core/settings.js';
import { type ValueType, types } from '../core/value-types.js';

const JETTYS_OWN = /^(org\.(eclipse\.jetty|mortbay)\.[\w.]*\.)?(\w+)$/;
const ENV_FILE_ADVICE = "put the file at WEB-INF/jetty-env.xml, or its entries in the context's descriptor";

/** A step in the assembly of an application. It is known by the name of its class. */
class Configuration {
  static readonly xml: XmlSurface = { refused: { jettyEnvXml: ENV_FILE_ADVICE, jettyEnvResource: ENV_FILE_ADVICE } };
}

/** The class for one of Jetty's steps. */
export function configurationClass(name: string): NamedClass {
  return Object.defineProperty(class extends Configuration {}, 'name', { value: name });
}

/** As a bean of the server, or added to one context, it turns on decorator scanning and `ServletContainerInitializer`s. */
export class AnnotationConfiguration extends Configuration {}

/** The simple name of a configuration, from its class name or from an instance. */
export const configurationName: ValueType<string> = {
  name: 'Configuration',
  convert(value) {
    const given = value instanceof Configuration ? value.constructor.name : types.text.convert(value);
    const name = JETTYS_OWN.exec(given.trim())?.[3];
    if (name) return name;
    throw new ConfigError(
      `cannot take ${given}, which is not one of Jetty's; do its work in a ServletContainerInitializer`,
    );
  },
};

/** The list that applications start from: `Configuration.ClassList` in Jetty 9, and `Configurations` since. */
export class ServerConfigurations {
  readonly #server: Component;

  constructor(server: Component) {
    this.#server = server;
  }

  static setServerDefault(server: Component): ServerConfigurations {
    return new ServerConfigurations(server);
  }

  static getServerDefault(server: Component): ServerConfigurations {
    return new ServerConfigurations(server);
  }

  static serverDefault(server: Component): ServerConfigurations {
    return new ServerConfigurations(server);
  }

  add(...configurations: unknown[]): void {
    const names = configurations.flat().map((each) => configurationName.convert(each));
    if (names.includes(AnnotationConfiguration.name)) this.#server.addBean(new AnnotationConfiguration());
  }

  addBefore(_other: string, ...configurations: unknown[]): void {
    this.add(...configurations);
  }

  addAfter(_other: string, ...configurations: unknown[]): void {
    this.add(...configurations);
  }
}
