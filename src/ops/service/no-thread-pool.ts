import { Inert } from '../../xml/inert.js';

/** Makes what the id `threadPool` stands for. Unlike a `<New>` of Jetty's class, it draws a notice only once it is used. */
export class NoThreadPool {
  static create(): Inert {
    return new Inert('QueuedThreadPool');
  }
}
