import type { HttpServletResponse } from 'berth/servlet';

export function sendJson(response: HttpServletResponse, status: number, value: unknown): void {
  response.setStatus(status);
  response.setContentType('application/json');
  response.getWriter().print(JSON.stringify(value));
}
