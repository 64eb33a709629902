import { describeOrigin } from '../core/errors.js';
import type { Server } from '../core/server.js';
import { DeploymentManager } from '../deploy/deployment-manager.js';
import type { Deployment } from '../deploy/deployment.js';

/** Every application that `server` has been given to deploy, broken ones included. */
export function deploymentsOf(server: Server): Deployment[] {
  return server.getContainedBeans(DeploymentManager).flatMap(({ deployments }) => deployments);
}

/** What a deployment is called in every process: its file, such as `webapps/shop.war`. */
export function idOf({ unit }: Deployment): string {
  return describeOrigin({ file: unit.file });
}
