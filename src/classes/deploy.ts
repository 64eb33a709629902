import { type ClassTable, exported } from '../core/class-finder.js';

export const deployClasses: ClassTable = {
  ...exported(() => import('../deploy/deployment-manager.js'), 'DeploymentManager'),
  ...exported(() => import('../deploy/app-provider.js'), 'WebAppProvider', 'ContextProvider'),
  ...exported(
    () => import('../deploy/configuration-manager.js'),
    'PropertiesConfigurationManager',
    'FileConfigurationManager',
  ),
  ...exported(() => import('../deploy/deployers.js'), 'ContextDeployer'),
  ...exported(() => import('../deploy/deployers.js'), 'WebAppDeployer'),
};
