import { Component } from '../core/component.js';
import { ConfigError, reasonOf } from '../core/errors.js';
import { type Options, type XmlSurface, bool, map, path, setting } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { directories } from '../handler/context-handler.js';
import { PropertiesConfigurationManager } from './configuration-manager.js';
import { type Unit, isDescriptor, unitsIn } from './units.js';

/** Says where a `DeploymentManager` looks for applications, and what they start out with. Also Jetty's `ContextProvider`. */
export class WebAppProvider extends Component {
  static override readonly settings = {
    monitoredDir: setting<string[], string | readonly string[]>(directories, 'The directory to watch', {
      default: [],
      aliases: ['monitoredDirName', 'monitoredDirResource', 'monitoredDirectories', 'monitoredResources'],
    }),
    scanInterval: setting(
      types.decimal,
      'Seconds between looks, besides those that file events prompt; 0 deploys at start only',
      {
        default: 1,
      },
    ),
    descriptorsOnly: bool('Deploy descriptors, and no bare archives or directories'),
    contextXmlDir: path(
      'A directory whose descriptors take the place of archives and directories of the same name here',
    ),
    defaultsDescriptor: path("The web.xml that is read before each application's own"),
    tempDir: path("Where archives are unpacked; unset for the server's tempDirectory"),
    parentLoaderPriority: bool("Look for an application's classes on the server's class path first"),
    properties: map(types.anything, 'Properties for its descriptors'),
    configurationManager: setting(
      types.instanceOf(PropertiesConfigurationManager),
      'More properties for them, from a file',
    ),
  };

  static override readonly xml: XmlSurface = {
    inert: [
      ...[
        'extractWars',
        'configurationClasses',
        'environmentName',
        'deferInitialScan',
        'useRealPaths',
        'deploymentManager',
      ],
      'recursive',
      'addScannerListener',
    ],
  };

  declare monitoredDir: string[];
  declare scanInterval: number;
  declare descriptorsOnly: boolean;
  declare contextXmlDir: string | null;
  declare defaultsDescriptor: string | null;
  declare tempDir: string | null;
  declare parentLoaderPriority: boolean;
  declare properties: Map<string, unknown>;
  declare configurationManager: PropertiesConfigurationManager | null;

  constructor(options: Options<typeof WebAppProvider.settings> = {}) {
    super(options);
  }

  /** @internal What `directory` has to deploy now. */
  units(directory: string): Unit[] {
    try {
      let elsewhere: Map<string, Unit> | undefined;
      const isDescribed = (name: string): boolean => {
        const namesake = this.contextXmlDir && (elsewhere ??= unitsIn(this.contextXmlDir)).get(name);
        return namesake ? isDescriptor(namesake) : false;
      };
      return [...unitsIn(directory).values()].filter(
        (unit) => isDescriptor(unit) || !(this.descriptorsOnly || isDescribed(unit.name)),
      );
    } catch (error) {
      throw new ConfigError(`cannot list this directory: ${reasonOf(error)}`, { file: directory });
    }
  }

  protected override load(): void {
    if (this.monitoredDir.length === 0)
      throw new ConfigError(`${this.constructor.name} has no directory; set monitoredDir`);
  }
}
