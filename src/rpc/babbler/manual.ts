/** Turns the reply to `help NAME` into docs, with the summary first. Empty where there is no page. */
export function readManual(name: string, page: string): string {
  const heading = `${name} - manual\n`;
  if (!page.startsWith(heading)) return '';
  const body = page.slice(heading.length);
  const lead = `NAME\n    ${name} - `;
  const text = body.startsWith(lead) ? body.slice(lead.length) : body;
  // The library's own pages about the device lack their line breaks.
  return text.replace(/^SYNOPSIS( {4}\w+)DESCRIPTION/m, 'SYNOPSIS\n$1\nDESCRIPTION\n');
}
