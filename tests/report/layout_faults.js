// What a reader would find wrong with the layout of the open page, as sentences.
() => {
  const faults = new Set();
  const shown = (element) => element.checkVisibility();
  const all = (selector, within = document) => [...within.querySelectorAll(selector)].filter(shown);
  const boxesOf = (node, start, end) => {
    const range = new Range();
    range.setStart(node, start);
    range.setEnd(node, end);
    return [...range.getClientRects()].filter((box) => box.width);
  };
  const onOneLine = (a, b) => Math.abs(a.top - b.top) < a.height / 2;
  for (const details of document.querySelectorAll("details")) details.open = true;
  for (const each of document.querySelectorAll("article")) each.style.contentVisibility = "visible";

  const pageWidth = document.documentElement.clientWidth;
  for (const each of all("h1, h2, h3, p, li, table, svg.chart")) {
    if (each.getBoundingClientRect().right > pageWidth) faults.add(`too wide: ${each.tagName}`);
  }

  const pieces = /(\d{4}-\d\d-\d\d)|[-+−]?\$?\d[\d,.]*(?: %)?|\p{L}{2,}/gu;
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  let before = null; // the last piece, if it is in the same block
  for (let node; (node = walker.nextNode()); ) {
    const parent = node.parentElement;
    if (!node.data.trim() || parent.closest("svg") || !shown(parent)) continue;
    const block = parent.closest("td, th, li, p, dd, dt, h1, h2, h3, summary, figcaption, footer");
    const edge = Math.min(pageWidth, (block ?? document.body).getBoundingClientRect().right + 1);
    for (const { 0: words, 1: date, index } of node.data.matchAll(pieces)) {
      const boxes = boxesOf(node, index, index + words.length);
      if (boxes.some((box) => box.right > edge)) faults.add(`cut: ${words}`);
      if (!boxes.every((box) => onOneLine(box, boxes[0]))) faults.add(`broken: ${words}`);
      else if (date && boxes.length) {
        const [year, day] = [index, index + 8].map((at) => boxesOf(node, at, at + 2)[0]);
        const follows = before?.block === block && onOneLine(before.box, year);
        if (day.left < year.left || (follows && year.left < before.box.left)) {
          faults.add(`reversed: ${words}`);
        }
      }
      before = boxes.length ? { block, box: boxes.at(-1) } : null;
    }
  }

  for (const chart of all("svg.chart")) {
    const frame = chart.getBoundingClientRect();
    const labels = all("text", chart).map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([words, a], at) => {
      const outside = Math.max(frame.left - a.left, a.right - frame.right, frame.top - a.top);
      if (outside > 1 || words.includes("…")) faults.add(`label cut: ${words}`);
      if (a.height < 10) faults.add(`label too small: ${words}`);
      for (const [other, b] of labels.slice(at + 1)) {
        const across = Math.max(a.left - b.right, b.left - a.right);
        const down = Math.max(a.top - b.bottom, b.top - a.bottom);
        if (across < 3 && down < -2) faults.add(`labels run together: ${words} | ${other}`);
      }
    });
  }
  return [...faults];
};
