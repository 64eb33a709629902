import { Component } from '../core/component.js';
import { readPropertiesFile } from '../core/properties-file.js';
import { type Options, type XmlSurface, map, path } from '../core/settings.js';
import { types } from '../core/value-types.js';

/** Properties for the descriptors of one provider, on top of the launcher's. Also Jetty's `FileConfigurationManager`. */
export class PropertiesConfigurationManager extends Component {
  static override readonly settings = {
    file: path('A .properties file, which is read again for each deployment'),
    properties: map(types.text, 'Further properties, which win over those of the file'),
  };

  static override readonly xml: XmlSurface = { constructors: [[], ['file']] };

  declare file: string | null;
  declare properties: Map<string, string>;

  constructor(options: Options<typeof PropertiesConfigurationManager.settings> = {}) {
    super(options);
  }

  put(name: string, value: string): void {
    this.properties.set(name, String(value));
  }

  /** @internal */
  read(): Map<string, string> {
    return new Map([...propertiesIn(this.file), ...this.properties]);
  }

  protected override load(): void {
    this.read();
  }
}

export function propertiesIn(file: string | null): [string, string][] {
  return file === null ? [] : readPropertiesFile(file).map(({ name, value }) => [name, value]);
}
