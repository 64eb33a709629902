// A server in the test's own process that deploys from contexts/ and webapps/ of a temporary base.
import { ContextHandlerCollection, DeploymentManager, WebAppProvider } from 'berth';
import { expect } from 'vitest';
import { Directory, type Files, directory } from './directory.js';
import { serve } from './embedded.js';
import { eventually } from './wait.js';

export async function deploying(where: Directory | Files, { manager: managerOptions = {}, provider = {} } = {}) {
  const base = where instanceof Directory ? where : directory(where);
  const contexts = new ContextHandlerCollection();
  const appProviders = [
    new WebAppProvider({
      monitoredDir: base.path('webapps'),
      contextXmlDir: base.path('contexts'),
      scanInterval: 0.2,
      ...provider,
    }),
    new WebAppProvider({ monitoredDir: base.path('contexts'), scanInterval: 0.2, ...provider }),
  ];
  const manager = new DeploymentManager({ contexts, appProviders, ...managerOptions });
  const served = await serve(contexts, (server) => server.addBean(manager));
  /** The body of a 200, or else the status. */
  const answer = async (path: string, headers?) => {
    const { status, text } = await served.get(path, headers);
    return status === 200 ? text : status;
  };
  return {
    ...served,
    base,
    manager,
    answer,
    answers: (path: string, expected: unknown) => eventually(async () => expect(await answer(path)).toEqual(expected)),
    deployment: (name: string) => manager.deployments.find(({ unit }) => unit.name === name),
  };
}
