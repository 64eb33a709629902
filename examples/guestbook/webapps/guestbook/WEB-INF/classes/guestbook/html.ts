import type { HttpServletResponse } from 'berth/servlet';
import type { Entry } from './book.js';

export const escape = (text: unknown) =>
  String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export function item({ id, name, message, attachment }: Entry): string {
  const link = attachment ? ` <a href="attachment?id=${id}">${escape(attachment.name)}</a>` : '';
  return `<li><b>${escape(name)}</b> ${escape(message)}${link}</li>`;
}

export function sendPage(response: HttpServletResponse, contextPath: string, title: string, body: string): void {
  response.setContentType('text/html');
  response.getWriter().print(`<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>${escape(title)}</title>
<link rel="stylesheet" href="${escape(contextPath)}/style.css">
<h1>${escape(title)}</h1>
${body}
</html>`);
}
