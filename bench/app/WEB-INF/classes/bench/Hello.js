import { HttpServlet } from 'berth/servlet';

export default class Hello extends HttpServlet {
  doGet(request, response) {
    response.setContentType('text/plain;charset=utf-8');
    response.getWriter().print('Hello, world');
  }
}
