// Jetty 6 and 7 had a deployer for each kind of directory, where later ones have a manager with providers.
import { type XmlMethod, type XmlSurface, applySetting, method } from '../core/settings.js';
import { types } from '../core/value-types.js';
import { WebAppProvider } from './app-provider.js';
import { DeploymentManager } from './deployment-manager.js';

function providerSetting(name: keyof typeof WebAppProvider.settings): XmlMethod<DeploymentManager> {
  return method([types.anything], (self: DeploymentManager, value) => applySetting(self.appProviders[0]!, name, value));
}

/** Deploys the descriptors of one directory, and follows it. */
export class ContextDeployer extends DeploymentManager {
  static override readonly xml: XmlSurface = {
    methods: {
      setConfigurationDir: providerSetting('monitoredDir'),
      setContextsDir: providerSetting('monitoredDir'),
      setDirectory: providerSetting('monitoredDir'),
      setScanInterval: providerSetting('scanInterval'),
      setConfigurationManager: providerSetting('configurationManager'),
    },
    inert: ['recursive'],
  };

  constructor() {
    super({ appProviders: [new WebAppProvider({ monitoredDir: 'contexts', descriptorsOnly: true })] });
  }
}

/** Deploys the archives and directories of one directory, at the start only. */
export class WebAppDeployer extends DeploymentManager {
  static override readonly xml: XmlSurface = {
    methods: {
      setWebAppDir: providerSetting('monitoredDir'),
      setDefaultsDescriptor: providerSetting('defaultsDescriptor'),
      setParentLoaderPriority: providerSetting('parentLoaderPriority'),
      setAllowDuplicates: method([types.boolean], (self: WebAppDeployer, allow) => {
        applySetting(self.appProviders[0]!, 'contextXmlDir', allow ? null : 'contexts');
      }),
    },
    inert: ['extract', 'configurationClasses'],
  };

  constructor() {
    super({
      appProviders: [new WebAppProvider({ monitoredDir: 'webapps', contextXmlDir: 'contexts', scanInterval: 0 })],
    });
  }
}
