import { OnClose, OnMessage, OnOpen, ServerEndpoint, type Session } from 'berth/websocket';

const roomOf = (session: Session) => session.getPathParameters().get('room');

function announce(session: Session, text: string): void {
  const line = JSON.stringify({ from: session.getUserPrincipal()!.getName(), text });
  for (const peer of session.getOpenSessions()) {
    // Nothing waits for these sends, so one slow reader does not hold up the room.
    if (roomOf(peer) === roomOf(session)) void peer.sendText(line);
  }
}

@ServerEndpoint('/rooms/{room}')
export default class Room {
  @OnOpen
  join(session: Session): void {
    announce(session, 'has joined');
  }

  @OnMessage({ type: 'text', maxMessageSize: 2000 })
  say(text: string, session: Session): void {
    announce(session, text);
  }

  @OnClose
  leave(session: Session): void {
    announce(session, 'has left');
  }
}
