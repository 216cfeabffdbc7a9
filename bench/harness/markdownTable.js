const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });
const fractional = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });

export function markdownTable(rows) {
  const columns = Object.keys(rows[0]);
  const text = (value) => (typeof value === 'string' ? value : (value >= 100 ? whole : fractional).format(value));
  const lines = [columns, ...rows.map((row) => columns.map((column) => text(row[column])))];
  const widths = columns.map((_, index) => Math.max(3, ...lines.map((line) => line[index].length)));
  return lines
    .toSpliced(
      1,
      0,
      widths.map((width) => '-'.repeat(width)),
    )
    .map((line) => `| ${line.map((cell, index) => cell.padEnd(widths[index])).join(' | ')} |`)
    .join('\n');
}
