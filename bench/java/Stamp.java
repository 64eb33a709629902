package bench;

import java.io.IOException;
import javax.servlet.*;
import javax.servlet.http.HttpServletResponse;

public class Stamp implements Filter {
  public void init(FilterConfig config) {}

  public void destroy() {}

  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    ((HttpServletResponse) response).setHeader("X-Stamp", "yes");
    chain.doFilter(request, response);
  }
}
