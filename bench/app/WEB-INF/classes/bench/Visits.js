import { HttpServlet } from 'berth/servlet';

export default class Visits extends HttpServlet {
  doGet(request, response) {
    const session = request.getSession();
    const visits = (session.getAttribute('visits') ?? 0) + 1;
    session.setAttribute('visits', visits);
    response.setContentType('application/json');
    response.getWriter().print(JSON.stringify({ visits }));
  }
}
