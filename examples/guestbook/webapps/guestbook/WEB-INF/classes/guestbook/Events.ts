import { HttpServlet, type HttpServletRequest, type HttpServletResponse, WebServlet } from 'berth/servlet';
import { type Entry, changes } from './book.js';
import { item } from './html.js';

/** Sends each new entry to the open pages, as server-sent events. */
@WebServlet({ urlPatterns: '/events', asyncSupported: true })
export default class Events extends HttpServlet {
  override doGet(request: HttpServletRequest, response: HttpServletResponse) {
    response.setContentType('text/event-stream');
    const writer = response.getWriter();
    const send = (text: string) => {
      writer.print(`${text}\n\n`);
      writer.flush();
    };
    const onSigned = (entry: Entry) => send(`data: ${JSON.stringify(item(entry))}`);
    const keepAlive = setInterval(send, 15_000, ':');
    changes.on('signed', onSigned);

    const stream = request.startAsync();
    stream.setTimeout(0);
    stream.addListener({
      onComplete() {
        clearInterval(keepAlive);
        changes.off('signed', onSigned);
      },
    });
    send(':');
  }
}
