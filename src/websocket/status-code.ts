/** Why a connection was closed, under Jetty's names. */
export const StatusCode = Object.freeze({
  NORMAL: 1000,
  SHUTDOWN: 1001,
  PROTOCOL: 1002,
  BAD_DATA: 1003,
  UNDEFINED: 1004,
  NO_CODE: 1005,
  NO_CLOSE: 1006,
  ABNORMAL: 1006,
  BAD_PAYLOAD: 1007,
  POLICY_VIOLATION: 1008,
  MESSAGE_TOO_LARGE: 1009,
  REQUIRED_EXTENSION: 1010,
  SERVER_ERROR: 1011,
  SERVICE_RESTART: 1012,
  TRY_AGAIN_LATER: 1013,
  INVALID_UPSTREAM_RESPONSE: 1014,
  FAILED_TLS_HANDSHAKE: 1015,
});

/** A send that failed, or the reason why Berth closed a connection. */
export class WebSocketException extends Error {
  override readonly name: string = 'WebSocketException';
}
