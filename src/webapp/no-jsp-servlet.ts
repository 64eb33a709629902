import { HttpServlet, type HttpServletRequest, type HttpServletResponse } from '../servlet/index.js';

/** Stands in for every JSP engine. It says that pages cannot run, and keeps their source from the default servlet. */
export class NoJspServlet extends HttpServlet {
  override service(request: HttpServletRequest, response: HttpServletResponse): void {
    const included = request.getAttribute('jakarta.servlet.include.servlet_path') as string | null;
    const page = included ?? request.getServletPath() + (request.getPathInfo() ?? '');
    const context = this.getServletContext();
    if (context.getResource(page) === null) return response.sendError(404);
    context.log(`${page} is a JSP, which Berth cannot run; write a servlet in its place`);
    response.sendError(500, 'JSP is not supported');
  }
}
