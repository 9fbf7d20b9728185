"use strict";
(() => {
  // Cells without a number sort as the greatest. Tablesort expects the order reversed.
  const value = (text) => (Number.isNaN(parseFloat(text)) ? Number.MAX_VALUE : parseFloat(text));
  Tablesort.extend("value", () => false, (a, b) => value(b) - value(a));
  for (const table of document.querySelectorAll("table")) {
    new Tablesort(table);
    table.addEventListener("afterSort", () => table.classList.add("sorted"));
  }

  let closed = [];
  addEventListener("beforeprint", () => {
    closed = [...document.querySelectorAll("details:not([open])")];
    for (const details of closed) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of closed) details.open = false;
  });

  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const tooltip = document.body.appendChild(element("div", { id: "tooltip", role: "tooltip", hidden: true }));
  const ring = element("div", { className: "ring" });

  function hide() {
    tooltip.hidden = true;
    ring.remove();
  }

  function describe(fact, index) {
    const found = fact.values[fact.values.length > 1 ? index : 0];
    const text = (fact.labels ? fact.labels[found] : found) ?? "not given";
    const line = element("div");
    line.append(element("span", { textContent: fact.name }), ` ${text} ${found === null ? "" : fact.unit ?? ""}`);
    return line;
  }

  function show(plot, point, x, y) {
    plot.append(ring);
    Object.assign(ring.style, { left: `${100 * point.x}%`, top: `${100 * point.y}%` });
    tooltip.replaceChildren(...point.facts.map((fact) => describe(fact, point.index)));
    tooltip.hidden = false;
    tooltip.style.left = 0;
    const { offsetWidth: width, offsetHeight: height } = tooltip;
    const beside = (at, size, room) => Math.max(4, at + 16 + size < room ? at + 16 : at - 16 - size);
    tooltip.style.left = `${beside(x, width, document.documentElement.clientWidth)}px`;
    tooltip.style.top = `${beside(y, height, innerHeight)}px`;
  }

  function pointTree(source, aspect) {
    const { steps, panels } = JSON.parse(source.textContent);
    const points = panels.flatMap(({ x, y, facts }) =>
      x.map((_, index) => ({ x: x[index] / steps, y: y[index] / steps, facts, index })),
    );
    return d3.quadtree(points, (point) => point.x, (point) => point.y * aspect);
  }

  for (const source of document.querySelectorAll(".plot script")) {
    const plot = source.parentElement;
    let tree, aspect;
    const trace = (event) => {
      const box = plot.getBoundingClientRect();
      aspect ??= box.height / box.width;
      tree ??= pointTree(source, aspect);
      const reach = event.pointerType === "touch" ? 28 : 14;
      const [x, y] = [event.clientX - box.left, event.clientY - box.top];
      const point = tree.find(x / box.width, y / box.width, reach / box.width);
      if (point) show(plot, point, event.clientX, event.clientY);
      else hide();
    };
    plot.addEventListener("pointermove", trace);
    plot.addEventListener("pointerdown", trace);
    // A finger leaves as soon as it lifts, so its tooltip stays until the next touch or scroll.
    plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  }
  addEventListener("pointerdown", hide, true);
  addEventListener("wheel", hide, { passive: true });
  addEventListener("touchmove", hide, { passive: true });
})();
