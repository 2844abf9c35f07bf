// Everything that a reader would see cut off or broken in mid-word, with all tables open.
async () => {
  const faults = [];
  for (const details of document.querySelectorAll("details")) details.open = true;
  await new Promise((resume) => setTimeout(resume));
  await new Promise(requestAnimationFrame);
  const overflows = (element) => element.scrollWidth > element.clientWidth + 1;
  for (const box of document.querySelectorAll("html, .scroll, .map td, .advice td, .advice th")) {
    if (overflows(box)) faults.push(`cut: ${box.textContent.trim().slice(0, 40)}`);
  }
  for (const select of document.querySelectorAll("select")) {
    const width = select.offsetWidth;
    select.style.maxWidth = "none";
    if (select.offsetWidth > width) faults.push(`cut: ${select.ariaLabel}`);
    select.style.maxWidth = "";
  }
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (walker.nextNode()) {
    const node = walker.currentNode;
    if (node.parentElement.closest("svg, select")) continue;
    for (const word of node.data.matchAll(/\w+-[\w-]+|\w{8,}/g)) {
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      const isName = /vsids|dlis|long/.test(word[0]) || !word[0].includes("-");
      if (isName && word[0].length < 30 && range.getClientRects().length > 1) faults.push(`broken: ${word[0]}`);
    }
  }
  return faults;
}
