import { type ClassTable, exported } from '../core/class-finder.js';

export const serviceClasses: ClassTable = {
  ...exported(() => import('../ops/service/console-capture.js'), 'ConsoleCapture', 'RolloverFileOutputStream'),
  ...exported(() => import('../ops/service/console-capture.js'), 'PrintStream', 'java.io.PrintStream'),
  ...exported(() => import('../ops/service/no-thread-pool.js'), 'NoThreadPool'),
  ...exported(() => import('../ops/service/pid-file.js'), 'PidFile'),
  ...exported(() => import('../ops/service/set-uid.js'), 'SetUid', 'SetUIDListener'),
  ...exported(
    () => import('../ops/service/state-file.js'),
    'StateFile',
    'StateLifeCycleListener',
    'FileNoticeLifeCycleListener',
  ),
  ...exported(() => import('../ops/service/stop-after-start.js'), 'StopAfterStart', 'StopLifeCycle'),
};
