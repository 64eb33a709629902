// The page's style and script. They are inline, and the policy lets nothing else run or load.
import { createHash } from 'node:crypto';

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --ink: #1b2430; --faint: #5f6b7a; --line: #e2e6eb;
  --good: #17753c; --warn: #946200; --bad: #b9252b;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12161c; --card: #1a2029; --ink: #e4e8ee; --faint: #96a1b0; --line: #2b3440;
    --good: #56c883; --warn: #e3b341; --bad: #ff8585;
  }
}
body { max-width: 76rem; margin: 0 auto; padding: 1.75rem 1.5rem; background: var(--page); color: var(--ink); font: 14px/1.45 system-ui, sans-serif; }
header { display: flex; flex-wrap: wrap; gap: 1rem; align-items: end; justify-content: space-between; }
header p, label, footer, footer a, small, th { color: var(--faint); }
header p { margin: .15rem 0 0; }
h1 { margin: 0; font-size: 1.6rem; letter-spacing: -.02em; }
h1 .tone { margin-left: .6rem; font-size: .95rem; font-weight: 500; letter-spacing: 0; }
h2, summary { margin: 1.5rem 0 .5rem; font-size: 1rem; font-weight: 600; }
summary, button { cursor: pointer; }
.card, #tree > ul { overflow-x: auto; background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
tbody { border-top: 1px solid var(--line); }
th, td { padding: .5rem .75rem; text-align: left; }
th { font-size: .8rem; font-weight: 500; }
td.text:first-child { font-weight: 600; }
.number { text-align: right; white-space: nowrap; }
.problem { padding-top: 0; color: var(--bad); font: .8rem/1.4 ui-monospace, monospace; white-space: pre-wrap; overflow-wrap: anywhere; }
.tone { white-space: nowrap; }
.tone::before { content: ''; display: inline-block; width: .55em; height: .55em; margin: 0 .45em .08em 0; border-radius: 50%; background: currentColor; }
.good { color: var(--good); }
.warn { color: var(--warn); }
.bad { color: var(--bad); }
button, input { margin-left: .35rem; padding: .2rem .6rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: var(--ink); font: inherit; }
button { font-size: .8rem; text-transform: capitalize; }
button:hover { border-color: var(--faint); }
#outcome { position: sticky; top: .5rem; padding: .5rem .75rem; border: 1px solid; border-radius: 8px; background: var(--card); }
#outcome:empty { display: none; }
#tree ul { margin: 0; padding: .15rem 0 .15rem 1.25rem; list-style: none; overflow-wrap: anywhere; }
#tree > ul { padding: .75rem; }
#tree ul ul { border-left: 1px solid var(--line); }
footer { margin-top: 1.5rem; }
`;

export const SCRIPT = `
const [token, outcome] = ['token', 'outcome'].map((id) => document.getElementById(id));
// An address with a password in it cannot be the base of a fetch.
const here = location.origin + location.pathname;
const SILENCE = 'The server does not answer.';

function say(text, tone) {
  outcome.textContent = text;
  outcome.className = tone;
}

async function refresh() {
  try {
    const response = await fetch(here);
    if (!response.ok) return say(await response.text(), 'bad');
    const fresh = new DOMParser().parseFromString(await response.text(), 'text/html');
    const focused = document.activeElement;
    for (const part of document.querySelectorAll('[data-live], #tree > ul'))
      part.replaceWith(fresh.querySelector(part.id ? '#' + part.id : '#tree > ul'));
    for (const button of document.querySelectorAll('button'))
      if (button.name === focused.name && button.value === focused.value) button.focus({ preventScroll: true });
    if (outcome.textContent === SILENCE) say('', '');
  } catch {
    say(SILENCE, 'bad');
  }
}

async function act({ name, value }) {
  if (!/^[!-~]+$/.test(token.value.trim())) {
    token.focus();
    return say('Enter the token first. "berth status" says which file holds it.', 'warn');
  }
  say('Working on ' + value + '…', 'warn');
  try {
    const response = await fetch(new URL(name + '?context=' + encodeURIComponent(value), here), {
      method: 'POST',
      headers: { Authorization: 'Bearer ' + token.value.trim() },
    });
    say(await response.text(), response.ok ? 'good' : 'bad');
  } catch {
    say(SILENCE, 'bad');
  }
  await refresh();
}

document.addEventListener('click', ({ target }) => target.matches('button') && act(target));
for (;;) {
  await new Promise((done) => setTimeout(done, 5000));
  // Text that is being copied stays in place.
  if (!document.hidden && getSelection().type !== 'Range') await refresh();
}
`;

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  `style-src ${hashOf(STYLE)}`,
  `script-src ${hashOf(SCRIPT)}`,
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');
