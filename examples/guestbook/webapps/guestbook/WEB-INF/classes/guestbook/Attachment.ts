import { HttpServlet, type HttpServletRequest, type HttpServletResponse, WebServlet } from 'berth/servlet';
import { entries } from './book.js';

@WebServlet('/attachment')
export default class Attachment extends HttpServlet {
  override doGet(request: HttpServletRequest, response: HttpServletResponse) {
    const attachment = entries.find(({ id }) => String(id) === request.getParameter('id'))?.attachment;
    if (!attachment) return response.sendError(404, 'There is no such attachment');
    // A guest's file is downloaded, and never shown as a page of this site.
    response.setContentType('application/octet-stream');
    response.setHeader('Content-Disposition', `attachment; filename="${attachment.name.replace(/[^\w.-]/g, '_')}"`);
    response.getOutputStream().write(attachment.bytes);
  }
}
