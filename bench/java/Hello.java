package bench;

import java.io.IOException;
import javax.servlet.http.*;

public class Hello extends HttpServlet {
  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
    response.setContentType("text/plain;charset=utf-8");
    response.getWriter().print("Hello, world");
  }
}
