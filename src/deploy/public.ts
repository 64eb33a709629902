export { WebAppProvider, WebAppProvider as ContextProvider } from './app-provider.js';
export { PropertiesConfigurationManager } from './configuration-manager.js';
export { DeploymentManager } from './deployment-manager.js';
