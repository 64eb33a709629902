import { HttpServlet, type HttpServletRequest, type HttpServletResponse, WebServlet } from 'berth/servlet';
import { escape, sendPage } from './html.js';

/** web.xml sends every error here. */
@WebServlet('/error')
export default class ErrorPage extends HttpServlet {
  override service(request: HttpServletRequest, response: HttpServletResponse) {
    const status = response.getStatus();
    const message = status < 500 && request.getAttribute('jakarta.servlet.error.message');
    const home = request.getContextPath();
    sendPage(
      response,
      home,
      `Error ${status}`,
      `<p>${escape(message || 'Something went wrong')}.</p><a href="${escape(home)}/">Back to the book</a>`,
    );
  }
}
