import { buffer } from 'node:stream/consumers';
import {
  HttpServlet,
  type HttpServletRequest,
  type HttpServletResponse,
  MultipartConfig,
  Resource,
  WebServlet,
} from 'berth/servlet';
import { entries, sign } from './book.js';
import { escape, item, sendPage } from './html.js';

/** The page and its form. The empty pattern is the root of the application. */
@WebServlet('')
@MultipartConfig({ maxFileSize: 100_000, maxRequestSize: 110_000 })
export default class Home extends HttpServlet {
  @Resource maxMessageLength!: number;

  override doGet(request: HttpServletRequest, response: HttpServletResponse) {
    const name = request.getSession(false)?.getAttribute('name') ?? '';
    const body = `<form method="post" enctype="multipart/form-data">
  <label>Name <input name="name" value="${escape(name)}" required></label>
  <label>Message <input name="message" required></label>
  <label>Attachment <input name="attachment" type="file"></label>
  <button>Sign</button>
</form>
<ul>${entries.map(item).join('')}</ul>
<script src="live.js"></script>`;
    sendPage(response, request.getContextPath(), 'Guest book', body);
  }

  override async doPost(request: HttpServletRequest, response: HttpServletResponse) {
    const [name, message] = [request.getParameter('name'), request.getParameter('message')];
    if (!name || !message || message.length > this.maxMessageLength) {
      return response.sendError(400, `Give a name, and a message of at most ${this.maxMessageLength} characters`);
    }
    const part = await request.getPart('attachment');
    const fileName = part?.getSubmittedFileName();
    sign({
      name,
      message,
      attachment: part && fileName ? { name: fileName, bytes: await buffer(part.getInputStream()) } : null,
    });
    request.getSession().setAttribute('name', name);
    response.sendRedirect(`${request.getContextPath()}/`);
  }
}
