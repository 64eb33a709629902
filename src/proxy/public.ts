import { ReverseProxyHandler } from './reverse-proxy-handler.js';

export { ReverseProxyHandler };

/** `ProxyHandler.Reverse` is Jetty's name for `ReverseProxyHandler`. */
export const ProxyHandler = { Reverse: ReverseProxyHandler } as const;
